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
	all = slices.AppendSeq(slices.AppendSeq(all, maps.Values(s.Link)), maps.Values(s.LinkSrv))
	for _, endpoint := range s.Endpoints {
		all = append(all, endpoint.Plain, endpoint.Srv, endpoint.Sharded)
	}
	var hosts []string
	for _, address := range all {
		_, rest, _ := strings.Cut(strings.ToLower(address), "://")
		for seed := range strings.SplitSeq(rest[:strings.IndexAny(rest+"/", "/?")], ",") {
			if host, _, _ := strings.Cut(seed, ":"); host != "" {
				hosts = append(hosts, host)
			}
		}
	}
	slices.Sort(hosts)
	return models.Cluster{Name: w.Name, Hosts: slices.Compact(hosts)}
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
// Atlas's own users fill it, so limit lines may cover only hours. Atlas drops lines under load, and an old connection leaves none.
func (c *Client) SignIns(ctx context.Context, projectID, cluster string, limit int) ([]models.SignIn, error) {
	type line struct {
		Time      string `json:"timestamp"`
		User      string `json:"username"`
		AuthDB    string `json:"authSource"`
		Address   string `json:"ipAddress"`
		Succeeded *bool  `json:"authResult"`
	}
	history, err := get[struct {
		Lines []line `json:"accessLogs"`
	}](ctx, c, at("/groups/{}/dbAccessHistory/clusters/{}", projectID, cluster), url.Values{"authResult": {"true"}, "nLogs": {strconv.Itoa(limit)}})
	lines := slices.DeleteFunc(history.Lines, func(l line) bool { return l.Succeeded != nil && !*l.Succeeded })
	return each(lines, func(l line) models.SignIn {
		return models.SignIn{Time: logTime(l.Time), User: l.User, AuthDB: l.AuthDB, Address: l.Address}
	}), err
}

// logTime reads a time for which the description gives no format. It is zero for any other.
func logTime(text string) time.Time {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05.999Z0700", time.UnixDate} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}
