package access

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// The bounds on one look at the access history, which must never hold up a removal for long.
const (
	maxHistoryProjects, maxHistoryClusters = 10, 20
	maxHistoryLines                        = 5000
	historyPatience                        = 5 * time.Second
)

// SignIns is what the access history of its project's clusters shows of a database user. It proves use, never disuse.
type SignIns struct {
	// From has one entry for each address and cluster, the latest first.
	From []Visits `json:"from"`
	// NotLookedUp says what was left out, and why.
	NotLookedUp []string `json:"notLookedUp,omitempty"`
	// clusters counts those whose history was read.
	clusters int
}

// Visits are the sign-ins from one address to one cluster.
type Visits struct {
	Address string    `json:"address"`
	Cluster string    `json:"cluster"`
	Count   int       `json:"count"`
	Last    time.Time `json:"last,omitzero"`
}

// Sentence words the visits.
func (v Visits) Sentence(now time.Time) string {
	return words.Count(v.Count, "time") + " from " + cmp.Or(v.Address, "an unknown address") + " to " + v.Cluster + ", last " + words.Ago(v.Last, now)
}

// Sentences words the sign-ins, with at most some of their sources.
func (s *SignIns) Sentences(now time.Time, most int) []string {
	var lines []string
	switch {
	case len(s.From) > 0:
		sources := words.Map(s.From[:min(len(s.From), most)], func(v Visits) string { return v.Sentence(now) })
		if more := len(s.From) - most; more > 0 {
			sources = append(sources, words.Count(more, "more source"))
		}
		lines = append(lines, "In use: in the last 7 days it signed in "+strings.Join(sources, "; ")+".")
	case s.clusters > 0:
		lines = append(lines, "No sign-in is on record for the last 7 days. It may still be in use: old connections leave none.")
	}
	if len(s.NotLookedUp) > 0 {
		lines = append(lines, words.Sentence("Not looked up for sign-ins: "+strings.Join(s.NotLookedUp, "; ")))
	}
	return lines
}

// history is a project's, or a cluster's part of it.
type history struct {
	projectID, cluster string
	lines              []models.SignIn
	// leftOut is why it is not there, or not whole.
	leftOut string
	read    bool
}

// SignIns looks up some database users. What fails or is past the bounds is named in their results.
func (r *Reader) SignIns(ctx context.Context, inv *Inventory, users []kind.Ref) map[kind.Key]*SignIns {
	ctx, cancel := context.WithTimeout(ctx, historyPatience)
	defer cancel()
	histories := r.planHistories(ctx, inv, sets.Distinct(words.Map(users, func(u kind.Ref) string { return u.Parent })))
	var group errgroup.Group
	for _, h := range histories {
		if h.leftOut == "" {
			group.Go(func() error { h.fill(ctx, r); return nil })
		}
	}
	_ = group.Wait() // Failures are in the histories.
	byProject := map[string][]*history{}
	for _, h := range histories {
		byProject[h.projectID] = append(byProject[h.projectID], h)
	}
	found := map[kind.Key]*SignIns{}
	for _, user := range users {
		found[user.Key()] = signInsOf(user, byProject[user.Parent])
	}
	return found
}

// planHistories has an entry for each cluster to ask, and one for each thing that is left out.
func (r *Reader) planHistories(ctx context.Context, inv *Inventory, projects []string) []*history {
	var parts []Part
	for _, id := range projects[:min(len(projects), maxHistoryProjects)] {
		parts = append(parts, Part{Topic: Clusters, Scope: id}, Part{Topic: FlexClusters, Scope: id})
	}
	inv = r.Read(ctx, inv, parts, nil)
	var histories []*history
	asked := 0
	for i, id := range projects {
		leaveOut := func(why string) { histories = append(histories, &history{projectID: id, leftOut: why}) }
		if i >= maxHistoryProjects {
			leaveOut("one plan looks at " + strconv.Itoa(maxHistoryProjects) + " projects at most")
			continue
		}
		clusters, flex := inv.listings[Part{Topic: Clusters, Scope: id}], inv.listings[Part{Topic: FlexClusters, Scope: id}]
		switch {
		case clusters.Err != nil:
			leaveOut("the clusters could not be read: " + whyUnread(clusters.Err))
		case len(flex.clusters) > 0:
			leaveOut(words.Some(words.Map(flex.clusters, func(c models.Cluster) string { return c.Name }), 3) + ", since flex clusters keep no history")
		case len(clusters.clusters) == 0:
			leaveOut("the project has no dedicated cluster")
		}
		for _, cluster := range clusters.clusters {
			asked++
			if asked > maxHistoryClusters {
				leaveOut("one plan looks at " + strconv.Itoa(maxHistoryClusters) + " clusters at most")
				break
			}
			histories = append(histories, &history{projectID: id, cluster: cluster.Name})
		}
	}
	return histories
}

func (h *history) fill(ctx context.Context, r *Reader) {
	var err error
	h.lines, err = r.Client.SignIns(ctx, h.projectID, h.cluster, maxHistoryLines)
	h.read = err == nil
	switch {
	case err != nil:
		h.leftOut = h.cluster + ": " + whyUnread(err)
	case len(h.lines) >= maxHistoryLines:
		h.leftOut = h.cluster + " beyond " + strconv.Itoa(maxHistoryLines) + " lines"
	}
}

func whyUnread(err error) string {
	if errors.Is(err, context.DeadlineExceeded) {
		return "no reply in time"
	}
	return strings.TrimSuffix(Explain(err, "Database Access Admin or Cluster Log Viewer"), ".")
}

func signInsOf(user kind.Ref, histories []*history) *SignIns {
	s := &SignIns{From: []Visits{}}
	for _, h := range histories {
		if h.leftOut != "" {
			s.NotLookedUp = append(s.NotLookedUp, h.leftOut)
		}
		if h.read {
			s.clusters++
		}
		at := map[string]int{}
		for _, line := range h.lines {
			// A certificate that Atlas issued has the user's name as its common name.
			named := line.User == user.Name || user.AuthDB() != "admin" && line.User == "CN="+user.Name
			if !named || line.AuthDB != "" && line.AuthDB != user.AuthDB() {
				continue
			}
			if _, seen := at[line.Address]; !seen {
				at[line.Address] = len(s.From)
				s.From = append(s.From, Visits{Address: line.Address, Cluster: h.cluster})
			}
			visits := &s.From[at[line.Address]]
			visits.Count++
			if line.Time.After(visits.Last) {
				visits.Last = line.Time
			}
		}
	}
	slices.SortStableFunc(s.From, func(a, b Visits) int { return b.Last.Compare(a.Last) })
	return s
}
