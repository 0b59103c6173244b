package kind

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// Listing is how a kind is read. If Atlas answers a listing in a special way, the kind wraps its Lister.
type Listing struct {
	InOrg     Lister
	InProject Lister
	// InHolder takes the principals from their holder, without a request.
	InHolder func(holder *Principal) []*Principal
	// OfHolder reads the principals of one holder. That takes a request for each holder.
	OfHolder OneLister
	// OrgHasAllRoles means that the organization's listing has everything that the listings of its projects have.
	OrgHasAllRoles bool
	// With is a second kind that must be read to know the routes of this kind.
	With Kind
	// Shortcut, if set, replaces asking every project.
	Shortcut *Shortcut
}

// Lister reads the principals of the organization or the project with an ID.
type Lister func(ctx context.Context, c *api.Client, id string) ([]*Principal, error)

// OneLister reads about one key or service account of an organization.
type OneLister func(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error)

// Shortcut reads a kind in all projects with fewer requests than one for each project.
type Shortcut struct {
	// Choose asks for the listings that are needed. It is called again when more listings have arrived.
	// For a kind that holds roles, it is called only if the organization's listing was read and is not empty.
	Choose func(Survey)
	// ReadExtra reads a Source that is Extra. A failure is never a gap, so Choose must then ask every project.
	// With an ID, it returns that one principal with its roles in all projects. Without, only Choose uses the result.
	ReadExtra OneLister
	// Reach returns the listings that show what one principal of the organization reaches.
	Reach func(Ref) []Source
}

// Source names one listing.
type Source struct {
	Kind Kind
	// Scope is empty for the organization. Otherwise it is a project's ID or, if Extra is set, a principal's ID.
	Scope string
	// Extra selects the kind's Shortcut.ReadExtra in place of its ordinary listing.
	Extra bool
}

// Survey shows a Shortcut what has been read so far, and takes its requests for more.
type Survey interface {
	Projects() []models.Project
	// Of returns every known principal of a kind.
	Of(k Kind) []*Principal
	// Listed returns the principals of one listing.
	Listed(Source) []*Principal
	Failed(Source) bool
	// Await asks for the projects and some listings, and reports whether all of them have arrived or failed.
	Await(...Source) bool
	Ask(Source)
	// AskEveryProject gives up the shortcut.
	AskEveryProject()
}

// lister makes a Lister from a method of the client.
func lister[M any](read func(*api.Client, context.Context, string) ([]M, error), convert func(*M) *Principal) Lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		items, err := read(c, ctx, id)
		principals := make([]*Principal, len(items))
		for i := range items {
			principals[i] = convert(&items[i])
		}
		return principals, err
	}
}

type notOfferedError struct{ error }

func (e notOfferedError) Unwrap() error { return e.error }

// IsNotOffered reports whether a listing failed because this Atlas does not have the kind. That is no gap.
func IsNotOffered(err error) bool {
	_, found := errors.AsType[notOfferedError](err)
	return found
}

// optional wraps the listing of a feature that some hosts and organizations do not have. See IsNotOffered.
func optional(list Lister) Lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		principals, err := list(ctx, c, id)
		if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.NotOffered() {
			return principals, notOfferedError{err}
		}
		return principals, err
	}
}

type ownersOnlyError struct{ error }

func (e ownersOnlyError) Unwrap() error { return e.error }

// IsOwnersOnly reports whether Atlas refused a listing for lack of a role, and shows that listing only to owners.
func IsOwnersOnly(err error) bool {
	_, found := errors.AsType[ownersOnlyError](err)
	return found
}

// ownersOnly wraps a listing that only an owner of the organization, or of the project, may read. See IsOwnersOnly.
func ownersOnly(list Lister) Lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		principals, err := list(ctx, c, id)
		if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.MissingRole() {
			return principals, ownersOnlyError{err}
		}
		return principals, err
	}
}

// unlessHolderIsGone drops the error of reading about a key or account that no longer exists.
// Atlas's code for a missing account is unconfirmed, so the organization's listing decides.
func unlessHolderIsGone(ctx context.Context, c *api.Client, orgID string, holder Key, err error) error {
	refusal, refused := errors.AsType[*api.Error](err)
	mayBeGone := refused && (refusal.Gone() || refusal.NotOffered())
	if !mayBeGone {
		return err
	}

	holders, listErr := holder.Kind.Spec().Listing.InOrg(ctx, c, orgID)
	if listErr != nil {
		return err
	}
	for _, p := range holders {
		if p.Key() == holder {
			return err
		}
	}
	return nil
}
