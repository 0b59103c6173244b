package api

import (
	"context"
	"maps"
	"slices"
	"strings"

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
