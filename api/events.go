package api

import (
	"cmp"
	"context"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireEvent struct {
	withID
	Type            string        `json:"eventTypeName"`
	Created         time.Time     `json:"created"`
	ProjectID       string        `json:"groupId"`
	Username        string        `json:"username"`
	PublicKey       string        `json:"publicKey"`
	Address         string        `json:"remoteAddress"`
	TargetPublicKey string        `json:"targetPublicKey"`
	TargetUsername  string        `json:"targetUsername"`
	DatabaseUser    string        `json:"dbUserUsername"`
	UserID          string        `json:"userId"`
	KeyID           string        `json:"apiKeyId"`
	ClientID        string        `json:"clientId"`
	IPEntry         string        `json:"whitelistEntry"`
	TeamID          string        `json:"teamId"`
	Delegate        *wireDelegate `json:"delegatePrincipal"`
}

type wireDelegate struct {
	ID         string        `json:"id"`
	Name       string        `json:"name"`
	OnBehalfOf *wireDelegate `json:"onBehalfOf"`
}

var clientID = regexp.MustCompile(`mdb_sa_id_[0-9a-fA-F]{24}`)

func (w wireEvent) model() models.Event {
	e := models.Event{
		ID:        w.ID,
		Type:      w.Type,
		Time:      w.Created,
		ProjectID: w.ProjectID,
		Address:   w.Address,
		Target:    cmp.Or(w.TargetPublicKey, w.DatabaseUser, w.TargetUsername),
		IPEntry:   w.IPEntry,
		TeamID:    w.TeamID,
	}
	actors := []string{w.PublicKey, w.Username, w.UserID, w.KeyID}
	if strings.HasPrefix(w.Type, "SERVICE_ACCOUNT_") {
		e.Target = cmp.Or(w.ClientID, e.Target)
	} else {
		actors = append(actors, w.ClientID)
	}
	application := ""
	if w.Delegate != nil {
		application = cmp.Or(w.Delegate.Name, w.Delegate.ID)
		actors = append(actors, w.Delegate.ID, w.Delegate.Name)
		e.OnBehalfOf = w.Delegate.OnBehalfOf.origin()
	}
	e.Account = clientID.FindString(strings.Join(actors, " "))
	e.Actor = cmp.Or(w.PublicKey, w.Username, e.Account, application)
	return e
}

// origin names the first service account in a chain of delegation, or else whoever ends it.
func (d *wireDelegate) origin() string {
	if d == nil {
		return ""
	}
	return cmp.Or(clientID.FindString(d.ID+" "+d.Name), d.OnBehalfOf.origin(), d.Name, d.ID)
}

func (c *Client) events(ctx context.Context, r route, since time.Time, types []string) ([]models.Event, error) {
	query := url.Values{"eventType": types}
	if !since.IsZero() {
		query.Set("minDate", since.UTC().Format(time.RFC3339))
	}
	return list(ctx, c, r, query, wireEvent.model)
}

// OrgEvents lists an organization's events since a time, which may be zero, of the given types or of all.
func (c *Client) OrgEvents(ctx context.Context, orgID string, since time.Time, types ...string) ([]models.Event, error) {
	return c.events(ctx, at("/orgs/{}/events", orgID), since, types)
}

// ProjectEvents lists a project's events since a time, which may be zero, of the given types or of all.
func (c *Client) ProjectEvents(ctx context.Context, projectID string, since time.Time, types ...string) ([]models.Event, error) {
	return c.events(ctx, at("/groups/{}/events", projectID), since, types)
}
