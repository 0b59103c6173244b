package api

import (
	"cmp"
	"context"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireAIKey struct {
	ID        string    `json:"apiKeyId"`
	Name      string    `json:"name"`
	ProjectID string    `json:"groupId"`
	Mask      string    `json:"maskedSecret"`
	Creator   string    `json:"createdBy"`
	Created   time.Time `json:"createdAt"`
	LastUsed  time.Time `json:"lastUsedAt"`
}

func (w wireAIKey) identity() string { return w.ID }

// OrgAIKeys lists the AI model keys of all an organization's projects.
func (c *Client) OrgAIKeys(ctx context.Context, orgID string) ([]models.AIKey, error) {
	return list(ctx, c, at("/orgs/{}/aiModelApiKeys", orgID), nil, func(w wireAIKey) models.AIKey {
		return models.AIKey(w)
	})
}

// ProjectAIKeys lists a project's AI model keys.
func (c *Client) ProjectAIKeys(ctx context.Context, projectID string) ([]models.AIKey, error) {
	return list(ctx, c, at("/groups/{}/aiModelApiKeys", projectID), nil, func(w wireAIKey) models.AIKey {
		w.ProjectID = cmp.Or(w.ProjectID, projectID)
		return models.AIKey(w)
	})
}

// DeleteAIKey deletes an AI model key for good.
func (c *Client) DeleteAIKey(ctx context.Context, projectID, keyID string) error {
	return c.delete(ctx, at("/groups/{}/aiModelApiKeys/{}", projectID, keyID))
}
