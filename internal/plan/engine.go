package plan

import (
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
)

// Engine makes and applies plans for one host and credential.
type Engine struct {
	Reader  *access.Reader
	Journal Journal
	// Host is what plans and runs are tied to.
	Host string
	// Protect names what no plan may touch. A * stands for any text.
	Protect  []string
	ReadOnly bool
	Now      func() time.Time
	// InFlight is how many writes are sent at once, and 0 for the default.
	InFlight int
	// AllOrgs means that the credential was picked from all profiles. An undo of the engine's runs must do that again.
	AllOrgs bool
}
