package api

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireCluster struct {
	Name    string `json:"name"`
	Strings struct {
		Standard    string            `json:"standard"`
		StandardSrv string            `json:"standardSrv"`
		Private     string            `json:"private"`
		PrivateSrv  string            `json:"privateSrv"`
		Link        map[string]string `json:"awsPrivateLink"`
		LinkSrv     map[string]string `json:"awsPrivateLinkSrv"`
		Endpoints   []struct {
			Plain   string `json:"connectionString"`
			Srv     string `json:"srvConnectionString"`
			Sharded string `json:"srvShardOptimizedConnectionString"`
		} `json:"privateEndpoint"`
	} `json:"connectionStrings"`
}

func (w wireCluster) identity() string { return w.Name }

func (w wireCluster) model() models.Cluster {
	s := w.Strings
	all := []string{s.Standard, s.StandardSrv, s.Private, s.PrivateSrv}
	all = slices.AppendSeq(all, maps.Values(s.Link))
	all = slices.AppendSeq(all, maps.Values(s.LinkSrv))
	for _, endpoint := range s.Endpoints {
		all = append(all, endpoint.Plain, endpoint.Srv, endpoint.Sharded)
	}

	var hosts []string
	for _, connectionString := range all {
		hosts = append(hosts, hostsIn(connectionString)...)
	}
	slices.Sort(hosts)
	return models.Cluster{Name: w.Name, Hosts: slices.Compact(hosts)}
}

// hostsIn returns the hosts of a connection string, in lower case and without ports.
func hostsIn(connectionString string) []string {
	_, seeds, _ := strings.Cut(strings.ToLower(connectionString), "://")
	end := strings.IndexAny(seeds, "/?")
	if end >= 0 {
		seeds = seeds[:end]
	}
	var hosts []string
	for seed := range strings.SplitSeq(seeds, ",") {
		host, _, _ := strings.Cut(seed, ":")
		if host != "" {
			hosts = append(hosts, host)
		}
	}
	return hosts
}

// Clusters lists a project's clusters, which need not include its flex clusters.
func (c *Client) Clusters(ctx context.Context, projectID string) ([]models.Cluster, error) {
	return list(ctx, c, at("/groups/{}/clusters", projectID), nil, wireCluster.model)
}

// FlexClusters lists a project's flex clusters.
func (c *Client) FlexClusters(ctx context.Context, projectID string) ([]models.Cluster, error) {
	return list(ctx, c, at("/groups/{}/flexClusters", projectID), nil, wireCluster.model)
}

// SignIns reads up to limit of a dedicated cluster's successful sign-ins of the last seven days.
// Most lines are from Atlas's own users, so limit lines may cover only a few hours.
// Atlas drops lines under load, and a connection that was opened earlier has no line.
func (c *Client) SignIns(ctx context.Context, projectID, cluster string, limit int) ([]models.SignIn, error) {
	type line struct {
		Time      string `json:"timestamp"`
		User      string `json:"username"`
		AuthDB    string `json:"authSource"`
		Address   string `json:"ipAddress"`
		Succeeded *bool  `json:"authResult"`
	}
	type accessHistory struct {
		Lines []line `json:"accessLogs"`
	}
	query := url.Values{"authResult": {"true"}, "nLogs": {strconv.Itoa(limit)}}
	history, err := get[accessHistory](ctx, c, at("/groups/{}/dbAccessHistory/clusters/{}", projectID, cluster), query)

	signIns := make([]models.SignIn, 0, len(history.Lines))
	for _, l := range history.Lines {
		failed := l.Succeeded != nil && !*l.Succeeded
		if !failed {
			signIns = append(signIns, models.SignIn{
				Time:    logTime(l.Time),
				User:    l.User,
				AuthDB:  l.AuthDB,
				Address: l.Address,
			})
		}
	}
	return signIns, err
}

// logTime parses a time of the access history, whose format is not documented. It returns zero for an unknown format.
func logTime(text string) time.Time {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05.999Z0700", time.UnixDate} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}
