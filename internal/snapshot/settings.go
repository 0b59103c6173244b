package snapshot

import (
	"fmt"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// SettingKind is the kind of a setting in a difference. The old value is lost, and the new value is gained.
const SettingKind kind.Kind = "setting"

// settingsVersion is the first format version that has settings.
const settingsVersion = 3

// setting is one of the organization's settings. Its ID and its values are part of the format.
type setting struct {
	id, name string
	topic    access.Topic
	// value is empty where Atlas did not say.
	value func(*access.Inventory) string
}

var settings = []setting{
	{id: "apiAccessListRequired", name: "API access lists", topic: access.Settings, value: accessListRequirement},
	{id: "multiFactorAuthRequired", name: "second factor", topic: access.Settings, value: secondFactorRequirement},
	{id: "maxServiceAccountSecretValidityInHours", name: "longest life of a secret", topic: access.Settings, value: secretLifetime},
	{id: "securityContact", name: "security contact", topic: access.Settings, value: securityContact},
	{id: "restrictEmployeeAccess", name: "MongoDB employees' access", topic: access.Settings, value: employeeAccess},
	{id: "identityProvider", name: "identity provider", topic: access.Federation, value: identityProvider},
	{id: "identityProviderId", name: "identity provider's ID", topic: access.Federation, value: identityProviderID},
}

const notSet = "not set"

func accessListRequirement(inv *access.Inventory) string {
	return requirement(inv.Settings().AccessListRequired)
}

func secondFactorRequirement(inv *access.Inventory) string {
	return requirement(inv.Settings().SecondFactorRequired)
}

func requirement(required *bool) string {
	switch {
	case required == nil:
		return ""
	case *required:
		return "required"
	default:
		return "optional"
	}
}

func secretLifetime(inv *access.Inventory) string {
	hours := inv.Settings().MaxSecretHours
	if hours == nil {
		return notSet
	}
	return fmt.Sprintf("%d hours", *hours)
}

func securityContact(inv *access.Inventory) string {
	contact := inv.Settings().SecurityContact
	if contact == "" {
		return notSet
	}
	return contact
}

func employeeAccess(inv *access.Inventory) string {
	restricted := inv.Settings().EmployeeAccessRestricted
	switch {
	case restricted == nil:
		return ""
	case *restricted:
		return "restricted"
	default:
		return "not restricted"
	}
}

func identityProvider(inv *access.Inventory) string {
	if inv.Federation().Connected {
		return "connected"
	}
	return "not connected"
}

func identityProviderID(inv *access.Inventory) string {
	federation := inv.Federation()
	if !federation.Connected {
		return notSet
	}
	return federation.ProviderID
}

// SettingParts lists what Take needs for the organization's settings. A snapshot of one project needs nothing.
func SettingParts(projectID string) []access.Part {
	if projectID != "" {
		return nil
	}
	return []access.Part{{Topic: access.Settings}, {Topic: access.Federation}}
}

// CanHoldSettings reports whether the snapshot's format version has settings.
func (s *Snapshot) CanHoldSettings() bool { return s.Version >= settingsVersion }

// settingsOf returns the settings that were read, and nil if there are none.
func settingsOf(inv *access.Inventory) map[string]string {
	values := map[string]string{}
	for _, one := range settings {
		value := one.value(inv)
		if value != "" && inv.Has(access.Part{Topic: one.topic}) {
			values[one.id] = value
		}
	}
	if len(values) == 0 {
		return nil
	}
	return values
}

func (s *Snapshot) checkSettings() error {
	if len(s.Settings) > 0 && !s.CanHoldSettings() {
		return fmt.Errorf("a snapshot of version %d has no settings", s.Version)
	}
	for _, id := range slices.Sorted(maps.Keys(s.Settings)) {
		known := slices.ContainsFunc(settings, func(one setting) bool { return one.id == id })
		if !known || s.Settings[id] == "" {
			return fmt.Errorf("the setting %q needs a known name and a value", words.Excerpt(id))
		}
	}
	return nil
}

func (s *Snapshot) hasGapIn(topic access.Topic) bool {
	return slices.ContainsFunc(s.Gaps, func(gap access.Gap) bool { return gap.Part().Topic == topic })
}

// compareSettings adds the settings that differ. A value that one side lacks is never a gain or a loss.
func (d *Difference) compareSettings(before, after *Snapshot) {
	const all = "the organization's settings and identity provider (not recorded before version 3)"
	switch {
	case after.Project.ID != "":
	case before.CanHoldSettings() && after.CanHoldSettings():
		for _, one := range settings {
			d.compareSetting(one, before, after)
		}
	case before.CanHoldSettings() || after.CanHoldSettings():
		d.NotRecorded = append(d.NotRecorded, all)
		// These gaps hide nothing that could have been compared.
		d.Gaps = slices.DeleteFunc(d.Gaps, func(gap access.Gap) bool { return slices.Contains(SettingParts(""), gap.Part()) })
	default:
		d.NewerThanBoth = []string{all}
	}
}

func (d *Difference) compareSetting(one setting, before, after *Snapshot) {
	was := before.Settings[one.id]
	is := after.Settings[one.id]
	switch {
	case before.hasGapIn(one.topic) || after.hasGapIn(one.topic):
		for _, value := range []string{was, is} {
			if value != "" {
				d.NotCompared = append(d.NotCompared, one.grant(value))
			}
		}
	case was == "" || is == "":
		d.NotRecorded = append(d.NotRecorded, "the setting for "+one.name)
	case was != is:
		d.Lost = append(d.Lost, one.grant(was))
		d.Gained = append(d.Gained, one.grant(is))
	}
}

func (one setting) grant(value string) Grant {
	return Grant{Kind: SettingKind, ID: one.id, Name: one.name, Role: Role{Role: models.Role(value), Route: kind.Trait}}
}
