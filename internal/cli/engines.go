package cli

import (
	"cmp"
	"context"
	"log"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// engines has one engine for each credential on each host, so that each keeps to its rate limits and has one token.
type engines struct {
	client api.Config
	// model has all that the engines share.
	model       plan.Engine
	concurrency int

	mu   sync.Mutex
	made map[account]*plan.Engine
}

type account struct {
	baseURL string
	api.Credentials
}

func (a *app) startEngines() error {
	readOnly := a.flags.readOnly || a.settings.ReadOnly
	all := &engines{
		client:      api.Config{UserAgent: "atlas-access/" + a.version, ReadOnly: readOnly || a.planOnly()},
		model:       plan.Engine{Journal: a.journal, Protect: a.settings.Protect, ReadOnly: readOnly && !a.planOnly(), Now: time.Now},
		concurrency: a.settings.Concurrency, made: map[account]*plan.Engine{},
	}
	if a.flags.demo {
		all.model.Host = demoHost
	}
	if a.flags.debug != "" {
		file, err := os.OpenFile(a.flags.debug, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if err != nil {
			return usagef("--debug: %w", err)
		}
		logger := log.New(file, "", log.LstdFlags|log.Lmicroseconds|log.LUTC)
		all.client.Observe = func(e api.Exchange) { logger.Println(e.Method, e.Path, e.Status, e.Duration.Round(time.Millisecond)) }
		a.closers = append(a.closers, func() { _ = file.Close() })
	}
	a.engines = all
	a.closers = append(a.closers, func() { a.warn(report.Say(report.Warning, "Warning: ", all.close()...)) })
	if !a.inConsole {
		a.closers = append(a.closers, a.showProgress(all.countdown))
	}
	return nil
}

func (all *engines) get(baseURL string, creds api.Credentials) (*plan.Engine, error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	key := account{hosts.Canonical(baseURL), creds}
	if e := all.made[key]; e != nil {
		return e, nil
	}
	settings := all.client
	settings.BaseURL = baseURL
	settings.Credentials = creds
	client, err := api.New(settings)
	if err != nil {
		return nil, err
	}
	e := all.model
	e.Reader, e.Host = &access.Reader{Client: client, Concurrency: all.concurrency}, cmp.Or(e.Host, hosts.Canonical(client.BaseURL()))
	all.made[key] = &e
	return &e, nil
}

func (all *engines) clients() []*api.Client {
	all.mu.Lock()
	defer all.mu.Unlock()
	return xslices.Map(slices.Collect(maps.Values(all.made)), func(e *plan.Engine) *api.Client { return e.Reader.Client })
}

// countdown words the longest wait that any client is in.
func (all *engines) countdown(now time.Time) string {
	var reason string
	var last time.Time
	for _, client := range all.clients() {
		why, until := client.Paused()
		if until.After(last) {
			reason = why
			last = until
		}
	}
	return words.Countdown(reason, last, now)
}

// close revokes the clients' own tokens, and words each failure.
func (all *engines) close() []string {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	return sets.Without(parallel.Map(all.clients(), func(_ int, client *api.Client) string {
		if err := client.Close(ctx); err != nil {
			return "This command's own access token was not revoked, and expires within the hour: " + words.Sentence(err.Error())
		}
		return ""
	}), []string{""})
}
