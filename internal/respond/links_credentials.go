package respond

import (
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (l links) creation(m maker, e models.Event) string {
	return "Created by " + accountName(l.inv, m.name) + " at " + words.Stamp(e.Time) + "."
}

// addCredentials links API keys and service accounts. Atlas never uses their identifiers twice.
func (l links) addCredentials(events []models.Event, actors lineage) {
	for _, e := range events {
		m := actors.makerOf(e)
		if m.name == "" {
			continue
		}
		if e.Type == keyCreated {
			for _, key := range l.inv.Named(kind.APIKey, e.Target) {
				l.withMaker(m).add(key, Strong, l.creation(m, e))
			}
		}
		if e.Type != accountCreated {
			continue
		}
		for _, account := range l.inv.Of(kind.ServiceAccount) {
			if account.ID == e.Target {
				l.withMaker(m).add(account, Strong, l.creation(m, e))
			} else if e.Target == "" && account.ServiceAccount().Created.Sub(e.Time).Abs() <= matchWindow {
				evidence := "Created at about the time when " + accountName(l.inv, m.name) + " created a service account, at " +
					words.Stamp(e.Time) + "."
				l.withMaker(m).add(account, Weak, evidence+" The event does not name the account.")
			}
		}
	}
}
