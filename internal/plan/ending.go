package plan

import (
	"errors"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

func (r *runner) success(s Step, live *kind.Principal) Ending {
	switch {
	case s.Action == Revoke:
		return Ending{Outcome: Removed, Detail: "Atlas now refuses the token."}
	case s.Action == Delete:
		return Ending{Outcome: Removed, Detail: s.spec().Wording.Caveat}
	case !s.Action.Gives():
		return Ending{Outcome: Removed}
	case r.run.UndoOf == "":
		return Ending{Outcome: Added}
	case s.foundsTeam():
		return Ending{Outcome: Restored, CreatedID: live.ID}
	case s.reinvites():
		return Ending{Outcome: Restored, Detail: "They have to accept the new invitation."}
	default:
		return Ending{Outcome: Restored}
	}
}

func (s Step) already() Ending {
	switch {
	case s.Action == Revoke && !s.token.whole:
		return cutShort()
	case s.Action == Revoke:
		return Ending{Outcome: AlreadyGone, Detail: refusedText}
	case s.Action.Gives():
		return Ending{Outcome: AlreadyThere}
	default:
		return Ending{Outcome: AlreadyGone}
	}
}

// CodeAccepted is the ErrorCode of a step whose invitation became a membership meanwhile.
const CodeAccepted = "INVITATION_ACCEPTED"

func (s Step) failure(outcome Outcome, opening string, err error) Ending {
	refusal := refusalOf(err)
	ending := Ending{Outcome: outcome, Detail: opening + access.Explain(err, s.RoleNeeded()), Status: refusal.Status, ErrorCode: refusal.Code}
	if errors.Is(err, errAccepted) {
		ending.ErrorCode = CodeAccepted
	}
	return ending
}

// refusalOf returns Atlas's refusal in err, or an empty one.
func refusalOf(err error) *api.Error {
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		return refusal
	}
	return &api.Error{}
}
