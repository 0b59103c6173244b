package sandbox

import (
	"net/http"
	"strings"
)

// WriteRoutes names every route that changes something.
func WriteRoutes() []string {
	writes := filter(routes, func(r route) bool { return r.method != http.MethodGet })
	return all(writes, func(r route) string { return r.method + " " + r.path })
}

// RouteOf names the route that serves a request.
func RouteOf(method, path string) string {
	path, _, _ = strings.Cut(path, "?")
	for _, r := range routes {
		_, matches := r.match(strings.Split(path, "/"))
		if matches && r.method == method {
			return r.method + " " + r.path
		}
	}
	return ""
}
