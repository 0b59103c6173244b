package shell

import "github.com/atlas-access/atlas-access/keymap"

// job is the one run, or the reading that follows one, that may be under way.
type job struct {
	bar    *progress
	cancel func()
	// home is the screen that shows it, and that cannot be left while it lasts.
	home Screen
	// changes is set for a run, and not for a reading.
	changes         bool
	stopping, ended bool
}

func (j *job) noun() string {
	if j.changes {
		return "the run"
	}
	return "reading"
}

func (j *job) describe() string {
	if j.stopping {
		return "Stopping: waiting for the requests in progress…"
	}
	return j.bar.String()
}

// tellOfJob says why a key does nothing just now.
func (m *Model) tellOfJob() {
	m.tell("A run is in progress. Wait, or stop it with " + m.Key(keymap.Back) + " on the run's screen.")
	m.notice.aboutJob = true
}

func (m *Model) endJob() {
	if m.job == nil {
		return
	}
	if m.notice.aboutJob {
		m.notice = notice{}
	}
	m.job.ended = true
	m.job = nil
}
