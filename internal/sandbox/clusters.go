package sandbox

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
)

type wireCluster struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	GroupID string `json:"groupId"`
	Strings struct {
		Standard string `json:"standard"`
		Srv      string `json:"standardSrv"`
	} `json:"connectionStrings"`
	Provider *struct{} `json:"providerSettings,omitempty"`
}

// ClusterHost is the host of a project's cluster, counted from 0. The second is a flex cluster.
func (p *Project) ClusterHost(number int) string {
	return fmt.Sprintf("cluster%d.%s.mongodb.example.com", number, p.ID[:5])
}

func (p *Project) wireClusters(flex bool) []wireCluster {
	var clusters []wireCluster
	for number := range p.Clusters {
		if flex != (number == 1) {
			continue
		}
		host := p.ClusterHost(number)
		cluster := wireCluster{ID: ID(host), Name: fmt.Sprintf("Cluster%d", number), GroupID: p.ID}
		cluster.Strings.Srv = "mongodb+srv://" + host
		cluster.Strings.Standard = fmt.Sprintf("mongodb://shard-00-00-%[1]s:27017,shard-00-01-%[1]s:27017/?ssl=true&authSource=admin", host)
		if flex {
			cluster.Provider = &struct{}{}
		}
		clusters = append(clusters, cluster)
	}
	return clusters
}

func listClusters(flex bool) func(*call) reply {
	return func(c *call) reply {
		return paged(c, c.project.wireClusters(flex), func(cluster wireCluster) wireCluster { return cluster })
	}
}

func listSignIns(c *call) reply {
	if !slices.ContainsFunc(c.project.wireClusters(false), func(cluster wireCluster) bool { return cluster.Name == c.args[0] }) {
		return refuse(http.StatusNotFound, "CLUSTER_NOT_FOUND", "No dedicated cluster is named %s.", c.args[0])
	}
	query := c.r.URL.Query()
	lines := filter(c.project.SignIns, func(s SignIn) bool {
		return c.args[0] == "Cluster0" && c.now.Sub(s.Time) <= 7*day && (!query.Has("authResult") || query.Get("authResult") == strconv.FormatBool(s.Succeeded))
	})
	slices.SortStableFunc(lines, func(a, b SignIn) int { return b.Time.Compare(a.Time) })
	if most, err := strconv.ParseUint(query.Get("nLogs"), 10, 16); err == nil {
		lines = lines[:min(len(lines), int(most))]
	}
	return ok(struct {
		Lines []SignIn `json:"accessLogs"`
	}{orEmpty(lines)})
}
