package access

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The bounds on one look at the access history, which must never hold up a removal for long.
const (
	maxHistoryProjects = 10
	maxHistoryClusters = 20
	maxHistoryLines    = 5000
	historyTimeout     = 5 * time.Second
)

// SignIns is what the access history of its project's clusters shows of a database user. It proves use, never disuse.
type SignIns struct {
	// From has one entry for each address and cluster, the latest first.
	From []Visits `json:"from"`
	// NotLookedUp says what was left out, and why.
	NotLookedUp []string `json:"notLookedUp,omitempty"`
	// clusters counts those whose history was read.
	clusters int
	// cutShort means that a cluster's history has more lines than were read.
	cutShort bool
	// coveredFrom is then the time from which every history that was read is whole, and zero if that is unknown.
	coveredFrom time.Time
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
	address := cmp.Or(v.Address, "an unknown address")
	return words.Count(v.Count, "time") + " from " + address + " to " + v.Cluster + ", last " + words.Ago(v.Last, now)
}

// Sentences words the sign-ins, with at most some of their sources.
func (s *SignIns) Sentences(now time.Time, most int) []string {
	var lines []string
	switch {
	case len(s.From) > 0:
		sources := xslices.Map(s.From[:min(len(s.From), most)], func(v Visits) string { return v.Sentence(now) })
		more := len(s.From) - most
		if more > 0 {
			sources = append(sources, words.Count(more, "more source"))
		}
		// Another cluster's history may reach further back than the shortest, so the sign-ins are not put inside that period.
		if s.cutShort {
			lines = append(lines, "In use: it signed in "+strings.Join(sources, "; ")+".", "The history covers only "+s.period(now)+".")
		} else {
			lines = append(lines, "In use: in "+s.period(now)+" it signed in "+strings.Join(sources, "; ")+".")
		}
	case s.clusters > 0:
		lines = append(lines, "No sign-in is on record for "+s.period(now)+". "+
			"The user may still be in use: older connections leave no record.")
	}
	if len(s.NotLookedUp) > 0 {
		lines = append(lines, words.Sentence("Sign-ins were not checked: "+strings.Join(s.NotLookedUp, "; ")))
	}
	return lines
}

// period words the time that the history of every cluster that was read covers.
func (s *SignIns) period(now time.Time) string {
	covered := now.Sub(s.coveredFrom)
	switch {
	case !s.cutShort:
		return "the last 7 days"
	case s.coveredFrom.IsZero():
		return "a period of unknown length"
	case covered < time.Minute:
		return "the last few seconds"
	default:
		return "the last " + strings.TrimPrefix(words.Span(covered), "1 ")
	}
}

// addCutHistory narrows the covered period to that of a history whose oldest line has this time, or none.
func (s *SignIns) addCutHistory(oldest time.Time) {
	alreadyUnknown := s.cutShort && s.coveredFrom.IsZero()
	s.cutShort = true
	if !alreadyUnknown && (oldest.IsZero() || oldest.After(s.coveredFrom)) {
		s.coveredFrom = oldest
	}
}

// history is the access history of one cluster. Without a cluster, it only says what was left out in a project.
type history struct {
	projectID, cluster string
	lines              []models.SignIn
	// leftOut says what is missing from lines, and why.
	leftOut string
	read    bool
}

// SignIns looks up some database users. What fails or is past the bounds is named in their results.
func (r *Reader) SignIns(ctx context.Context, inv *Inventory, users []kind.Ref) map[kind.Key]*SignIns {
	ctx, cancel := context.WithTimeout(ctx, historyTimeout)
	defer cancel()

	projects := sets.Distinct(xslices.Map(users, func(u kind.Ref) string { return u.Parent }))
	histories := r.planHistories(ctx, inv, projects)
	var group sync.WaitGroup
	for _, h := range histories {
		if h.cluster != "" {
			group.Go(func() { h.fill(ctx, r) })
		}
	}
	group.Wait()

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
		clusters := inv.listings[Part{Topic: Clusters, Scope: id}]
		flex := inv.listings[Part{Topic: FlexClusters, Scope: id}]
		switch {
		case clusters.Err != nil:
			leaveOut("the clusters could not be read: " + whyUnread(clusters.Err))
		case len(flex.clusters) > 0:
			names := xslices.Map(flex.clusters, func(c models.Cluster) string { return c.Name })
			leaveOut(words.Some(names, 3) + ", since flex clusters keep no history")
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
	case h.cutShort() && h.oldest().IsZero():
		h.leftOut = h.cluster + " beyond " + strconv.Itoa(maxHistoryLines) + " lines"
	case h.cutShort():
		h.leftOut = h.cluster + " before " + words.Stamp(h.oldest()) + ", since only " + strconv.Itoa(maxHistoryLines) + " lines are read"
	}
}

// cutShort is common, because Atlas's own mms-* users sign in every few seconds.
func (h *history) cutShort() bool { return len(h.lines) >= maxHistoryLines }

// oldest is the earliest time of any line, and zero if no line has a time that could be read.
func (h *history) oldest() time.Time {
	var oldest time.Time
	for _, line := range h.lines {
		if !line.Time.IsZero() && (oldest.IsZero() || line.Time.Before(oldest)) {
			oldest = line.Time
		}
	}
	return oldest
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
		if h.cutShort() {
			s.addCutHistory(h.oldest())
		}
		s.From = append(s.From, h.visitsOf(user)...)
	}
	slices.SortStableFunc(s.From, func(a, b Visits) int { return b.Last.Compare(a.Last) })
	return s
}

// visitsOf counts a user's sign-ins for each address.
func (h *history) visitsOf(user kind.Ref) []Visits {
	var all []Visits
	indexOf := map[string]int{}
	for _, line := range h.lines {
		if !isSignInOf(user, line) {
			continue
		}
		if _, seen := indexOf[line.Address]; !seen {
			indexOf[line.Address] = len(all)
			all = append(all, Visits{Address: line.Address, Cluster: h.cluster})
		}

		visits := &all[indexOf[line.Address]]
		visits.Count++
		if line.Time.After(visits.Last) {
			visits.Last = line.Time
		}
	}
	return all
}

func isSignInOf(user kind.Ref, line models.SignIn) bool {
	if line.AuthDB != "" && line.AuthDB != user.AuthDB() {
		return false
	}
	// A certificate that Atlas issued has the user's name as its common name.
	return line.User == user.Name || (user.AuthDB() != "admin" && line.User == "CN="+user.Name)
}
