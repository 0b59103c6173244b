//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/creack/pty"
)

// keyCost is the time from writing a key to a pseudo-terminal until the new frame comes back.
type keyCost struct {
	name        string
	median, p95 time.Duration
}

type consoleCost struct {
	keys    []keyCost
	loading keyCost
	// firstFrame is from the start of the process. planMegabytes is the peak with a plan for every row.
	firstFrame               time.Duration
	megabytes, planMegabytes float64
}

// screen is a console in a pseudo-terminal.
type screen struct {
	terminal *os.File
	frames   chan string
	// firstFrame is how long the header took to show.
	firstFrame time.Duration
}

// onDatabaseUsers opens a console on the tab of database users, lets use work it, and returns its peak memory.
func (s *sandbox) onDatabaseUsers(use func(screen) error) (float64, error) {
	cmd := s.command()
	began := time.Now()
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 160, Rows: 50})
	if err != nil {
		return 0, err
	}
	defer terminal.Close()
	sc := screen{terminal: terminal, frames: make(chan string, 1024)}
	go func() {
		buffer := make([]byte, 1<<16)
		for {
			n, err := terminal.Read(buffer)
			if err != nil {
				return
			}
			sc.frames <- string(buffer[:n])
		}
	}()
	err = sc.await("", "atlas-access")
	sc.firstFrame = time.Since(began)
	err = errors.Join(err, sc.await("", "project-0001"), sc.await("\r", "Overview"), sc.await("3", "Cluster0"))
	if err == nil {
		err = use(sc)
	}
	_, quitErr := terminal.WriteString("\x03")
	err = errors.Join(err, quitErr, cmd.Wait())
	return peak(cmd), err
}

func (s *sandbox) console() (c consoleCost, err error) {
	var firstFrames, whileLoading []time.Duration
	for range 5 {
		_, err := s.onDatabaseUsers(func(sc screen) error {
			times, err := sc.timeWhileLoading()
			firstFrames = append(firstFrames, sc.firstFrame)
			whileLoading = append(whileLoading, times...)
			return err
		})
		if err != nil {
			return c, err
		}
	}
	c.firstFrame = slices.Max(firstFrames)
	c.loading = costOf(fmt.Sprintf("select and move, while they load (%d presses)", len(whileLoading)), whileLoading)
	c.megabytes, err = s.onDatabaseUsers(func(sc screen) (err error) {
		c.keys, err = sc.timeKeys()
		return err
	})
	if err != nil {
		return c, err
	}
	c.planMegabytes, err = s.onDatabaseUsers(func(sc screen) error {
		sc.rest(2 * time.Second)
		return errors.Join(sc.await("a", "25000 selected"), sc.await("d", "25000 steps"))
	})
	return c, err
}

func (s screen) timeKeys() ([]keyCost, error) {
	s.rest(2 * time.Second)
	var costs []keyCost
	// Every key here changes the screen. The filter matches all rows at first and few at the end.
	filter := append(strings.Split("service-01", ""), slices.Repeat([]string{"\x7f"}, 10)...)
	for _, k := range []struct {
		name, before string
		keys         []string
	}{
		{name: "move", keys: []string{"j", "G", "k", "g"}},
		{name: "select", keys: []string{" ", " ", "a", "a"}},
		{name: "filter", before: "/", keys: filter},
	} {
		cost, err := s.time(k.name, k.before, k.keys)
		if err != nil {
			return nil, err
		}
		costs = append(costs, cost)
	}
	// Leave the filter, then refresh: for a while the old inventory and the new are both held.
	err := errors.Join(s.await("\r", "commands"), s.await("\x12", "Reading"))
	s.rest(2 * time.Second)
	return costs, err
}

// timeWhileLoading presses a key for as long as the progress bar shows. Other frames come too, so it waits for
// the one with the key's own effect: the count of selected rows, which no arriving row changes.
func (s screen) timeWhileLoading() ([]time.Duration, error) {
	var times []time.Duration
	for n, loading := 1, true; loading; n++ {
		began := time.Now()
		drawn, err := s.drawnUntil(" ", fmt.Sprintf(" %d selected", n))
		if err != nil {
			return nil, err
		}
		times = append(times, time.Since(began))
		loading = strings.Contains(drawn, "Reading")
		time.Sleep(20*time.Millisecond + time.Duration(n%17)*500*time.Microsecond)
	}
	return times[:len(times)-1], nil
}

func costOf(name string, times []time.Duration) keyCost {
	slices.Sort(times)
	return keyCost{name: name, median: times[len(times)/2], p95: times[len(times)*95/100]}
}

// await types keys, and waits until a text has been drawn. An empty text is any frame.
func (s screen) await(keys, text string) error {
	_, err := s.drawnUntil(keys, text)
	return err
}

func (s screen) drawnUntil(keys, text string) (string, error) {
	if _, err := s.terminal.WriteString(keys); err != nil {
		return "", err
	}
	var drawn string
	timeout := time.After(time.Minute)
	for {
		select {
		case frame := <-s.frames:
			drawn += frame
			// Only the new frame is searched, with enough before it for a text that spans two frames.
			searchFrom := max(len(drawn)-len(frame)-len(text), 0)
			if strings.Contains(drawn[searchFrom:], text) {
				return drawn, nil
			}
		case <-timeout:
			return drawn, fmt.Errorf("the console never drew %q after %q", text, keys)
		}
	}
}

// rest waits until nothing has been drawn for a while.
func (s screen) rest(pause time.Duration) {
	for {
		select {
		case <-s.frames:
		case <-time.After(pause):
			return
		}
	}
}

func (s screen) time(name, before string, keys []string) (keyCost, error) {
	if _, err := s.terminal.WriteString(before); err != nil {
		return keyCost{}, err
	}
	s.rest(time.Second)
	times := make([]time.Duration, 200)
	for i := range times {
		began := time.Now()
		if err := s.await(keys[i%len(keys)], ""); err != nil {
			return keyCost{}, err
		}
		times[i] = time.Since(began)
		// The pause varies, so that keys fall all over the time between two frames.
		s.rest(20*time.Millisecond + time.Duration(i%17)*500*time.Microsecond)
	}
	return costOf(name, times), nil
}
