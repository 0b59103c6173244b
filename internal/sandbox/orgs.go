package sandbox

import "time"

type wireOrg struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Deleted bool   `json:"isDeleted"`
}

type wireProject struct {
	ID       string    `json:"id"`
	Name     string    `json:"name"`
	OrgID    string    `json:"orgId"`
	Clusters int       `json:"clusterCount"`
	Created  time.Time `json:"created"`
}

func (o *Org) wire() wireOrg { return wireOrg{ID: o.ID, Name: o.Name} }

func (o *Org) wireProject(p *Project) wireProject {
	created := time.Date(2022, 3, 1, 9, 0, 0, 0, time.UTC)
	return wireProject{ID: p.ID, Name: p.Name, OrgID: o.ID, Clusters: p.Clusters, Created: created}
}

func systemStatus(c *call) reply {
	type ownKey struct {
		ID         string        `json:"id"`
		PublicKey  string        `json:"publicKey"`
		Roles      []wireKeyRole `json:"roles"`
		AccessList []struct{}    `json:"accessList"`
	}
	status := struct {
		App        string  `json:"appName"`
		Build      string  `json:"build"`
		Throttling bool    `json:"throttling"`
		Key        *ownKey `json:"apiKey"`
	}{App: "MongoDB Atlas", Build: "sandbox"}
	for _, org := range c.server.world.Orgs {
		key := org.Key(c.caller.name)
		if key != nil && status.Key == nil {
			status.Key = &ownKey{ID: key.ID, PublicKey: key.Public, Roles: org.wireKey(key).Roles, AccessList: []struct{}{}}
		}
	}
	return ok(status)
}

func listOrgs(c *call) reply {
	orgs := filter(c.server.world.Orgs, func(o *Org) bool { return len(c.caller.rolesIn(o, InOrg)) > 0 })
	return paged(c, orgs, (*Org).wire)
}

func getOrg(c *call) reply { return ok(c.org.wire()) }

func listOrgProjects(c *call) reply { return paged(c, c.org.Projects, c.org.wireProject) }

func getProject(c *call) reply { return ok(c.org.wireProject(c.project)) }

func listOwnProjects(c *call) reply {
	var projects []wireProject
	for _, org := range c.server.world.Orgs {
		reached := filter(org.Projects, func(p *Project) bool { return len(c.caller.rolesIn(org, p.ID)) > 0 })
		projects = append(projects, all(reached, org.wireProject)...)
	}
	return paged(c, projects, func(p wireProject) wireProject { return p })
}

func getSettings(c *call) reply { return ok(c.org.Settings) }
