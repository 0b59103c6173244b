//go:build unix

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// sandbox is a running large sandbox, with a home folder for its clients.
type sandbox struct {
	binary, home string
	env          []string
	server       *exec.Cmd
	// profiles is TOML that is appended to the config of its clients.
	profiles string
}

func startSandbox(binary, size string, scale int) (*sandbox, error) {
	home, err := os.MkdirTemp("", "bench")
	if err != nil {
		return nil, err
	}
	s := &sandbox{binary: binary, home: home, env: []string{"HOME=" + home, "TERM=xterm-256color"}}
	s.server = s.command("sandbox", "--size", size, "--scale", strconv.Itoa(scale), "--latency", latency.String())
	out, err := s.server.StdoutPipe()
	if err = errors.Join(err, s.server.Start()); err != nil {
		return nil, err
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		variable, found := strings.CutPrefix(lines.Text(), "export ")
		if !found {
			return s, nil
		}
		s.env = append(s.env, variable)
	}
	return nil, errors.New("the sandbox did not start")
}

func (s *sandbox) url() string {
	for _, variable := range s.env {
		if _, url, found := strings.Cut(variable, "_BASE_URL="); found {
			return url
		}
	}
	return ""
}

func (s *sandbox) stop() {
	_ = s.server.Process.Kill()
	_ = s.server.Wait()
	_ = os.RemoveAll(s.home)
}

func (s *sandbox) command(args ...string) *exec.Cmd {
	cmd := exec.Command(s.binary, args...)
	cmd.Env = s.env
	return cmd
}

// cost is what one command took, from its start to its exit.
type cost struct {
	took                 time.Duration
	requests, challenges int
	megabytes            float64
}

func (s *sandbox) run(concurrency int, args ...string) (cost, error) {
	config := filepath.Join(s.home, "config.toml")
	log := filepath.Join(s.home, "requests.log")
	settings := fmt.Appendf(nil, "concurrency = %d\n%s", concurrency, s.profiles)
	if err := errors.Join(os.WriteFile(config, settings, 0o600), os.RemoveAll(log)); err != nil {
		return cost{}, err
	}
	cmd := s.command(append(args, "--config", config, "--debug", log)...)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%w: %s", err, &complaints)
	}
	took := time.Since(began)
	requests, err := os.ReadFile(log)
	return cost{
		took:       took,
		requests:   strings.Count(string(requests), "\n"),
		challenges: strings.Count(string(requests), " 401 "),
		megabytes:  peak(cmd),
	}, err
}

// fiveRuns returns the costs of a command, fastest first.
func (s *sandbox) fiveRuns(args ...string) (runs []cost, err error) {
	for range 5 {
		c, err := s.run(concurrency, args...)
		if err != nil {
			return nil, err
		}
		runs = append(runs, c)
	}
	slices.SortFunc(runs, func(a, b cost) int { return cmp.Compare(a.took, b.took) })
	return runs, nil
}

// median is the middle one of five runs by time, with the highest memory of any.
func (s *sandbox) median(args ...string) (cost, error) {
	runs, err := s.fiveRuns(args...)
	if err != nil {
		return cost{}, err
	}
	for _, c := range runs {
		runs[2].megabytes = max(runs[2].megabytes, c.megabytes)
	}
	return runs[2], nil
}

// fastest is for commands that use up a rate limit when repeated: the later runs would measure the wait.
func (s *sandbox) fastest(args ...string) (cost, error) {
	runs, err := s.fiveRuns(args...)
	if err != nil {
		return cost{}, err
	}
	return runs[0], nil
}

// peak is a finished process's highest resident memory in MB.
func peak(cmd *exec.Cmd) float64 {
	size := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		size *= 1024
	}
	return size / 1e6
}
