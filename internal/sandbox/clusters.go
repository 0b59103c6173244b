package sandbox

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"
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
	isAskedFor := func(cluster wireCluster) bool { return cluster.Name == c.args[0] }
	if !slices.ContainsFunc(c.project.wireClusters(false), isAskedFor) {
		return refuse(http.StatusNotFound, "CLUSTER_NOT_FOUND", "No dedicated cluster is named %s.", c.args[0])
	}
	query := c.r.URL.Query()
	most := maxHistoryLines
	if asked, err := strconv.ParseUint(query.Get("nLogs"), 10, 16); err == nil {
		most = min(most, int(asked))
	}
	lines := c.project.agentSignIns(c.now, most)
	if c.args[0] == "Cluster0" {
		lines = append(lines, c.project.SignIns...)
	}
	lines = filter(lines, func(s SignIn) bool {
		hasWantedResult := !query.Has("authResult") || query.Get("authResult") == strconv.FormatBool(s.Succeeded)
		return c.now.Sub(s.Time) <= 7*day && hasWantedResult
	})
	slices.SortStableFunc(lines, func(a, b SignIn) int { return b.Time.Compare(a.Time) })
	var history struct {
		Lines []wireSignIn `json:"accessLogs"`
	}
	history.Lines = []wireSignIn{}
	for _, line := range lines[:min(len(lines), most)] {
		history.Lines = append(history.Lines, wireSignIn{SignIn: line, Time: line.Time.UTC().Format(historyTimeLayout)})
	}
	return ok(history)
}

const (
	maxHistoryLines = 20000
	// historyTimeLayout is as recorded. The description says ISO 8601.
	historyTimeLayout = "Mon Jan 02 15:04:05 GMT 2006"
)

type wireSignIn struct {
	SignIn
	Time string `json:"timestamp"`
}

// agentSignIns returns the latest sign-ins of Atlas's own users.
func (p *Project) agentSignIns(now time.Time, most int) []SignIn {
	if p.AgentSignInEvery == 0 {
		return nil
	}
	lines := make([]SignIn, most)
	for i := range lines {
		at := now.Add(-time.Duration(i) * p.AgentSignInEvery)
		lines[i] = SignIn{User: "mms-automation", DB: adminDB, Address: "198.51.100.2", Succeeded: true, Time: at}
	}
	return lines
}
