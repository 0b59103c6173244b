package respond

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// journalRuns are the runs of the journal in one organization, newest first. What they made is never the intruder's work,
// even if they used the leaked credential.
type journalRuns []*plan.Run

// endOf returns the time of a run's last result.
func endOf(run *plan.Run) time.Time {
	end := run.Started
	for i := range run.Results {
		if run.Results[i].Time.After(end) {
			end = run.Results[i].Time
		}
	}
	return end
}

// readableRuns returns the runs of a journal, newest first. It leaves out a run that cannot be read, as that run proves nothing.
func readableRuns(journal plan.Journal) []*plan.Run {
	runs, _ := journal.Runs()
	return runs
}

// madeSecret reports whether a rotation made a secret. A record that does not give its ID is matched by time.
func (w journalRuns) madeSecret(secret *kind.Principal) bool {
	for _, run := range w {
		for i := range run.Results {
			r := &run.Results[i]
			if r.Action != plan.Rotate || r.Target.ID != secret.Parent {
				continue
			}
			if r.CreatedID == secret.ID {
				return true
			}
			isNew := !slices.Contains(r.Prior.Secrets, secret.ID) && secret.Secret().Created.Sub(r.Time).Abs() <= matchWindow
			if r.CreatedID == "" && r.Outcome == plan.Rotated && isNew {
				return true
			}
		}
	}
	return false
}

// lastStep returns the newest step that fits and is known to have succeeded, or nil.
func (w journalRuns) lastStep(fits func(*plan.Result) bool) *plan.Result {
	for _, run := range w {
		for i := range run.Results {
			r := &run.Results[i]
			if r.Outcome.Succeeded() && fits(r) {
				return r
			}
		}
	}
	return nil
}

// deletion returns the step that deleted something, or nil.
func (w journalRuns) deletion(key kind.Key) *plan.Result {
	return w.lastStep(func(r *plan.Result) bool {
		return r.Action == plan.Delete && r.Outcome == plan.Removed && r.Target.Key() == key
	})
}

// deletedAccount reports whether a step deleted a service account, by itself or with its MCP configuration.
func (w journalRuns) deletedAccount(clientID string) bool {
	isIt := func(account kind.Ref) bool { return account.ID == clientID }
	step := w.lastStep(func(r *plan.Result) bool {
		return r.Action == plan.Delete && r.Outcome == plan.Removed && (isIt(r.Target) || slices.ContainsFunc(r.Prior.UsedBy, isIt))
	})
	return step != nil
}

func (w journalRuns) run(id string) *plan.Run {
	for _, run := range w {
		if run.ID == id {
			return run
		}
	}
	return &plan.Run{}
}

// wasAbout reports whether a run offboarded or contained one of the actors.
func (w journalRuns) wasAbout(runID string, actors lineage) bool {
	run := w.run(runID)
	if run.Purpose == "" {
		return false
	}
	return slices.ContainsFunc(SuspectsOf(run), func(suspect kind.Ref) bool {
		return actors[strings.ToLower(suspect.Name)] != nil || actors[strings.ToLower(suspect.Holder().ID)] != nil
	})
}

// cancelledInvitation reports whether a run removed someone who was only invited.
func (w journalRuns) cancelledInvitation(runID, email string) bool {
	return slices.ContainsFunc(w.run(runID).Results, func(r plan.Result) bool {
		wasInvited := r.Target.Kind == kind.Invitation || r.Prior.Status == models.Pending
		return r.Action == plan.Delete && wasInvited && strings.EqualFold(r.Target.Name, email)
	})
}
