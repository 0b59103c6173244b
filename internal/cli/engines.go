package cli

import (
	"context"
	"log"
	"os"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// engines has one engine for each credential on each host, so that each keeps to its rate limits and has one token.
type engines struct {
	// clientTemplate and engineTemplate have the fields that all engines share.
	clientTemplate api.Config
	engineTemplate plan.Engine
	concurrency    int
	isDemo         bool
	// debugLog is nil without --debug.
	debugLog *os.File

	mu   sync.Mutex
	made map[engineKey]*plan.Engine
}

type engineKey struct {
	baseURL     string
	credentials api.Credentials
}

func newEngines(s session, loaded setup, mode connectMode) (*engines, error) {
	readOnly := s.global.readOnly || loaded.settings.ReadOnly
	all := &engines{
		clientTemplate: api.Config{
			UserAgent: "atlas-access/" + s.version,
			ReadOnly:  readOnly || mode.planOnly,
		},
		engineTemplate: plan.Engine{
			Journal:  loaded.journal,
			Protect:  loaded.settings.Protect,
			ReadOnly: readOnly && !mode.planOnly,
			Now:      time.Now,
		},
		concurrency: loaded.settings.Concurrency,
		isDemo:      s.global.demo,
		made:        map[engineKey]*plan.Engine{},
	}
	if s.global.debug == "" {
		return all, nil
	}

	file, err := os.OpenFile(s.global.debug, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, usagef("--debug: %w", err)
	}
	all.debugLog = file
	logger := log.New(file, "", log.LstdFlags|log.Lmicroseconds|log.LUTC)
	all.clientTemplate.Observe = func(e api.Exchange) {
		logger.Println(e.Method, e.Path, e.Status, e.Duration.Round(time.Millisecond))
	}
	return all, nil
}

func (all *engines) get(baseURL string, credentials api.Credentials) (*plan.Engine, error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	key := engineKey{baseURL: hosts.Canonical(baseURL), credentials: credentials}
	if engine, found := all.made[key]; found {
		return engine, nil
	}

	clientConfig := all.clientTemplate
	clientConfig.BaseURL = baseURL
	clientConfig.Credentials = credentials
	client, err := api.New(clientConfig)
	if err != nil {
		return nil, err
	}

	engine := all.engineTemplate
	engine.Reader = &access.Reader{Client: client, Concurrency: all.concurrency}
	engine.Host = all.hostOf(client.BaseURL())
	all.made[key] = &engine
	return &engine, nil
}

// hostOf is the host that plans, runs and snapshots record for a base URL.
func (all *engines) hostOf(baseURL string) string {
	if all.isDemo {
		return demoHost
	}
	return hosts.Canonical(baseURL)
}

func (all *engines) clients() []*api.Client {
	all.mu.Lock()
	defer all.mu.Unlock()
	var clients []*api.Client
	for _, engine := range all.made {
		clients = append(clients, engine.Reader.Client)
	}
	return clients
}

// countdown describes the longest wait that any client is in.
func (all *engines) countdown(now time.Time) string {
	var reason string
	var latest time.Time
	for _, client := range all.clients() {
		why, until := client.Paused()
		if until.After(latest) {
			reason = why
			latest = until
		}
	}
	return words.Countdown(reason, latest, now)
}

// close revokes the clients' own tokens, and returns a warning for each failure.
func (all *engines) close() (warnings []string) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	errs := parallel.Map(all.clients(), func(_ int, client *api.Client) error { return client.Close(ctx) })
	for _, err := range errs {
		if err != nil {
			const lead = "This command's own access token was not revoked, and expires within the hour: "
			warnings = append(warnings, lead+words.Sentence(err.Error()))
		}
	}
	if all.debugLog != nil {
		_ = all.debugLog.Close()
	}
	return warnings
}
