package review

import (
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
)

// auditParts lists all that the rules need. The keys' access lists come once the rest is there.
func auditParts(in *scope.Scope) []access.Part {
	parts := access.Everything(in.ProjectID)
	if len(in.View().Missing(parts)) == 0 {
		parts = append(parts, audit.KeyParts(in.ProjectID)...)
	}
	return parts
}

// lacksKeyParts reports whether the settings or the keys' access lists are still unread.
func lacksKeyParts(in *scope.Scope) bool {
	return len(in.View().Missing(audit.KeyParts(in.ProjectID))) > 0
}

// auditGaps returns the gaps in some parts, marked as the audit command marks them.
func auditGaps(in *scope.Scope, parts []access.Part) []access.Gap {
	inv := in.Host.Inventory()
	gaps := inv.Gaps(parts)
	if len(gaps) == 0 {
		return nil
	}
	return in.Host.Org().Engine.MarkNotChecked(inv, gaps)
}

// completeness says how far the findings can be trusted.
type completeness int

const (
	stillReading completeness = iota
	hasGaps
	complete
)

// completenessOf judges the scope's findings by the parts that they should rest on.
func completenessOf(in *scope.Scope, parts []access.Part) completeness {
	inv := in.Host.Inventory()
	switch {
	case !in.Findings.Of.Is(inv):
		return stillReading
	case len(inv.Gaps(parts)) > 0:
		return hasGaps
	case len(inv.Missing(parts)) > 0:
		return stillReading
	default:
		return complete
	}
}
