package plan

import (
	"errors"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// CodeAccepted is the ErrorCode of a step whose invitation became a membership meanwhile.
const CodeAccepted = "INVITATION_ACCEPTED"

// success ends a step of p that was sent, and whose goal a read has shown. live is the target in that read.
func success(s Planned, live *kind.Principal, p *Plan) Ending {
	switch {
	case s.Action == Revoke:
		return Ending{Outcome: Removed, Detail: "Atlas now refuses the token."}
	case s.Action == Delete:
		return Ending{Outcome: Removed, Detail: s.spec().Wording.Caveat}
	case !s.Action.Gives():
		return Ending{Outcome: Removed}
	case p.UndoOf == "":
		return Ending{Outcome: Added}
	case s.restores(kind.Team):
		return Ending{Outcome: Restored, CreatedID: live.ID}
	case s.restores(kind.User):
		return Ending{Outcome: Restored, Detail: "The person must accept the new invitation."}
	default:
		return Ending{Outcome: Restored}
	}
}

// already ends a step whose goal was met without it.
func already(s Planned) Ending {
	switch {
	case s.Action == Revoke && !s.token.whole:
		return Ending{Outcome: Failed, Detail: cutShortText}
	case s.Action == Revoke:
		return Ending{Outcome: AlreadyGone, Detail: refusedText}
	case s.Action.Gives():
		return Ending{Outcome: AlreadyThere}
	default:
		return Ending{Outcome: AlreadyGone}
	}
}

// failure ends a step because of an error. opening, which may be empty, stands before the error's explanation.
func failure(s Planned, outcome Outcome, opening string, err error) Ending {
	refusal := refusalOf(err)
	ending := Ending{
		Outcome:   outcome,
		Detail:    opening + access.Explain(err, roleNeeded(s.Step)),
		Status:    refusal.Status,
		ErrorCode: refusal.Code,
	}
	if errors.Is(err, errAccepted) {
		ending.ErrorCode = CodeAccepted
	}
	return ending
}

func notRecorded(s Planned, err error) Ending {
	return failure(s, Failed, "Nothing was sent, since the journal cannot be written: ", err)
}

func stopped() Ending {
	return Ending{Outcome: Skipped, Skip: RunStopped, Detail: "The run was stopped before this was sent."}
}

func replaced() Ending {
	const detail = "Someone deleted the target and created it again after the plan was shown. You did not confirm the new one."
	return Ending{Outcome: Skipped, Skip: TargetReplaced, Detail: detail}
}

func dependencyFailed(dependency Planned) Ending {
	detail := "It depends on a step that did not succeed: " + dependency.Sentence() + "."
	return Ending{Outcome: Skipped, Skip: DependencyFailed, Detail: detail}
}

// refusalOf returns Atlas's refusal in err, or an empty one.
func refusalOf(err error) *api.Error {
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		return refusal
	}
	return &api.Error{}
}
