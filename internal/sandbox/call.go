package sandbox

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// call is one request on its way through the sandbox. Handlers run under the server's lock.
type call struct {
	server *Server
	r      *http.Request
	body   []byte
	header http.Header
	now    time.Time
	caller caller
	// version is the date in the Accept header.
	version string
	org     *Org
	project *Project
	// args are the path's names after the organization or project.
	args []string
	// writing is the key that this request has set in Server.writing, if any.
	writing string
	// noted are the events to record if the request succeeds.
	noted []noted
	// inProcess marks a request that did not come over HTTP. No limit applies to it.
	inProcess bool
}

// scope is the key in Roles that the request is about.
func (c *call) scope() string {
	if c.project != nil {
		return c.project.ID
	}
	return InOrg
}

// reply is a status and, unless it is nil, any value to send as JSON.
type reply struct {
	status int
	body   any
}

func ok[T any](body T) reply { return reply{http.StatusOK, body} }

func noContent() reply { return reply{status: http.StatusNoContent} }

type apiError struct {
	Error      int      `json:"error"`
	Code       string   `json:"errorCode,omitempty"`
	Detail     string   `json:"detail"`
	Reason     string   `json:"reason"`
	Parameters []string `json:"parameters,omitempty"`
}

// refuse builds an API error. Each %s of the detail takes one parameter.
func refuse(status int, code, detail string, parameters ...string) reply {
	args := make([]any, len(parameters))
	for i, parameter := range parameters {
		args[i] = parameter
	}
	body := apiError{
		Error:      status,
		Code:       code,
		Detail:     fmt.Sprintf(detail, args...),
		Reason:     http.StatusText(status),
		Parameters: parameters,
	}
	return reply{status, body}
}

func invalid(attribute string) reply {
	return refuse(http.StatusBadRequest, "INVALID_ATTRIBUTE", "Invalid attribute %s specified.", attribute)
}

// decode reads the body strictly, so that a misspelled field is an error.
func decode[T any](c *call) (T, bool) {
	var body T
	decoder := json.NewDecoder(bytes.NewReader(c.body))
	decoder.DisallowUnknownFields()
	return body, decoder.Decode(&body) == nil
}

type link struct {
	Href string `json:"href"`
	Rel  string `json:"rel"`
}

type listing[W any] struct {
	Links      []link `json:"links"`
	Results    []W    `json:"results"`
	TotalCount *int   `json:"totalCount,omitempty"`
}

// paged answers with the page of items that the query asks for.
func paged[T, W any](c *call, items []T, wire func(T) W) reply {
	query := c.r.URL.Query()
	number := 1
	size := 100
	for name, target := range map[string]*int{"pageNum": &number, "itemsPerPage": &size} {
		if !query.Has(name) {
			continue
		}
		n, err := strconv.ParseUint(query.Get(name), 10, 24)
		if err != nil || (name == "itemsPerPage" && n > 500) {
			return refuse(http.StatusBadRequest, "INVALID_QUERY_PARAMETER", "Invalid query parameter %s specified.", name)
		}
		if n > 0 {
			*target = int(n)
		}
	}
	to := func(rel string, number int) link {
		query.Set("pageNum", strconv.Itoa(number))
		return link{"http://" + c.r.Host + c.r.URL.EscapedPath() + "?" + query.Encode(), rel}
	}
	from := min((number-1)*size, len(items))
	end := min(number*size, len(items))
	page := listing[W]{Links: []link{to("self", number)}, Results: all(items[from:end], wire)}
	if end < len(items) {
		page.Links = append(page.Links, to("next", number+1))
	}
	if query.Get("includeCount") != "false" {
		page.TotalCount = new(len(items))
	}
	return ok(page)
}

func all[T, W any](items []T, wire func(T) W) []W {
	out := make([]W, len(items))
	for i, item := range items {
		out[i] = wire(item)
	}
	return out
}
