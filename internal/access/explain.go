package access

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"runtime"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// MissingRole reports whether err is Atlas refusing good credentials for want of a role.
func MissingRole(err error) bool {
	refusal, ok := errors.AsType[*api.Error](err)
	return ok && refusal.MissingRole()
}

// Explain words an error with what to do next. role is what the failed operation needs, if known.
// Every error is shown through it, so this is where secrets are taken out.
func Explain(err error, role string) string {
	if errors.Is(err, context.Canceled) {
		return "Interrupted."
	}
	next := ""
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		next = nextStep(refusal, role)
	}
	if isUnknownAuthority(err) {
		next = strings.TrimSpace(next + " " + howToTrust(runtime.GOOS))
	}

	lines := strings.Split(words.Redact(err.Error()), "\n")
	text := strings.Join(xslices.Map(lines, words.Sentence), "\n")
	return strings.TrimSpace(text + " " + next)
}

var nextSteps = map[string]string{
	"CANNOT_DELETE_LAST_ADMIN":               "Make someone else Organization Owner first.",
	"CANNOT_DEMOTE_LAST_ORG_OWNER":           "Make someone else Organization Owner first.",
	"CANNOT_DELETE_LAST_OWNER":               "Make someone else Project Owner first.",
	"CANNOT_DEMOTE_LAST_OWNER":               "Make someone else Project Owner first.",
	"CANNOT_REMOVE_ALL_USER_ROLES":           "Replace the role, or remove the user instead.",
	"NO_ROLES_IN_ASSIGNMENT":                 "Replace the role, or remove the team from the project.",
	"CANNOT_REMOVE_LAST_USER_FROM_TEAM":      "Add another member first, or delete the team.",
	"CANNOT_DELETE_TEAM_ASSIGNED_TO_PROJECT": "The team still exists: remove the team from its projects first.",
	"ATLAS_USER_NOT_USER_EDITABLE":           "Atlas owns this user: turn off the feature that made the user.",
	"CANNOT_REMOVE_CALLER_FROM_ACCESS_LIST":  "Run this from another address on the list, or with another credential.",
	"GROUP_NOT_FOUND":                        "The project may have been deleted.",
}

const freeTokens = "Use another credential, or wait: each token expires an hour after it was issued."

func nextStep(refusal *api.Error, role string) string {
	switch {
	case refusal.MissingRole():
		return "The credential in use is valid but lacks " + cmp.Or(role, "the role for this") + "."
	case refusal.TooManyTokens() && refusal.AddressRefused():
		return "Either this machine's address is not on the service account's access list, or the account has 100 live access tokens. " +
			"Add the address to that list, which is not the project's IP access list. " +
			"If the address is listed, the tokens are the cause. " +
			freeTokens
	case refusal.TooManyTokens():
		return "The service account has 100 live access tokens, which is the most that Atlas allows. " + freeTokens
	case refusal.AddressRefused():
		return "Add " + cmp.Or(refusal.Address, "this machine's address") +
			" to the access list of the API key or service account in use. That list is not the project's IP access list."
	case refusal.BadCredentials():
		return "Atlas does not accept these credentials: they are mistyped, expired, deleted or for another host."
	case refusal.Status == http.StatusProxyAuthRequired:
		return "Give the proxy's user name and password in HTTPS_PROXY: put the name, a colon, the password and an @ before the host."
	case refusal.RateLimited():
		return "Wait a few minutes and try again."
	case refusal.Status >= http.StatusInternalServerError:
		return "Try again shortly."
	default:
		return nextSteps[strings.ReplaceAll(refusal.Code, "WHITELIST", "ACCESS_LIST")]
	}
}
