package api

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireEvent struct {
	withID
	Type            string    `json:"eventTypeName"`
	Created         time.Time `json:"created"`
	ProjectID       string    `json:"groupId"`
	Username        string    `json:"username"`
	PublicKey       string    `json:"publicKey"`
	Address         string    `json:"remoteAddress"`
	TargetPublicKey string    `json:"targetPublicKey"`
	TargetUsername  string    `json:"targetUsername"`
	DatabaseUser    string    `json:"dbUserUsername"`
}

func (c *Client) events(ctx context.Context, r route, since time.Time, types []string) ([]models.Event, error) {
	query := url.Values{"eventType": types}
	if !since.IsZero() {
		query.Set("minDate", since.UTC().Format(time.RFC3339))
	}
	return list(ctx, c, r, query, func(w wireEvent) models.Event {
		return models.Event{
			ID: w.ID, Type: w.Type, Time: w.Created, ProjectID: w.ProjectID, Address: w.Address,
			Actor:  cmp.Or(w.PublicKey, w.Username),
			Target: cmp.Or(w.TargetPublicKey, w.DatabaseUser, w.TargetUsername),
		}
	})
}

// OrgEvents lists an organization's events since a time, which may be zero, of the given types or of all.
func (c *Client) OrgEvents(ctx context.Context, orgID string, since time.Time, types ...string) ([]models.Event, error) {
	return c.events(ctx, at("/orgs/{}/events", orgID), since, types)
}

// ProjectEvents lists a project's events since a time, which may be zero, of the given types or of all.
func (c *Client) ProjectEvents(ctx context.Context, projectID string, since time.Time, types ...string) ([]models.Event, error) {
	return c.events(ctx, at("/groups/{}/events", projectID), since, types)
}
