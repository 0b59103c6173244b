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
	keys      []keyCost
	megabytes float64
}

// screen is a console in a pseudo-terminal.
type screen struct {
	terminal *os.File
	frames   chan string
}

func (s *sandbox) console() (consoleCost, error) {
	cmd := s.command()
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 160, Rows: 50})
	if err != nil {
		return consoleCost{}, err
	}
	defer terminal.Close()
	sc := screen{terminal, make(chan string, 1024)}
	go func() {
		for buffer := make([]byte, 1<<16); ; {
			n, err := terminal.Read(buffer)
			if err != nil {
				return
			}
			sc.frames <- string(buffer[:n])
		}
	}()
	err = errors.Join(sc.await("", "project-0001"), sc.await("\r", "Users"), sc.await("3", "Custom roles (250)"))
	var c consoleCost
	// Every key here changes the screen. The filter matches all rows at first and few at the end.
	filter := append(strings.Split("service-01", ""), slices.Repeat([]string{"\x7f"}, 10)...)
	for _, k := range []struct {
		name, before string
		keys         []string
	}{{"move", "", []string{"j", "G", "k", "g"}}, {"select", "", []string{" ", " ", "a", "a"}}, {"filter", "/", filter}} {
		if err == nil {
			var cost keyCost
			cost, err = sc.time(k.name, k.before, k.keys)
			c.keys = append(c.keys, cost)
		}
	}
	if err == nil {
		// Leave the filter, then refresh: for a while the old inventory and the new are both held.
		err = errors.Join(sc.await("\r", ""), sc.await("\x12", "Reading"))
		sc.rest(2 * time.Second)
	}
	_, quitErr := terminal.WriteString("\x03")
	err = errors.Join(err, quitErr, cmd.Wait())
	if err == nil {
		c.megabytes = peak(cmd)
	}
	return c, err
}

// await types keys, and waits until a text has been drawn. An empty text is any frame.
func (s screen) await(keys, text string) error {
	if _, err := s.terminal.WriteString(keys); err != nil {
		return err
	}
	for drawn, patience := "", time.After(time.Minute); ; {
		select {
		case frame := <-s.frames:
			drawn = drawn[max(len(drawn)-len(text), 0):] + frame
			if strings.Contains(drawn, text) {
				return nil
			}
		case <-patience:
			return fmt.Errorf("the console never drew %q after %q", text, keys)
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
	slices.Sort(times)
	return keyCost{name, times[len(times)/2], times[len(times)*95/100]}, nil
}
