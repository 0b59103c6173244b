package atlastest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// Validate checks one exchange against the API description, or skips the test.
func Validate(t *testing.T, r *http.Request, body []byte, status int, contentType string, reply []byte) error {
	t.Helper()
	Reference(t, "")
	d, err := loadDescription()
	if err != nil {
		t.Fatal(err)
	}
	return d.validate(r, body, status, contentType, reply)
}

// check reports each exchange with the API that breaks the description. OAuth is not in it.
func (d *description) check(next http.Handler, report func(string)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		reply := httptest.NewRecorder()
		next.ServeHTTP(reply, r)
		if !strings.HasPrefix(r.URL.Path, "/api/oauth/") {
			if err := d.validate(r, body, reply.Code, reply.Header().Get("Content-Type"), reply.Body.Bytes()); err != nil {
				report(fmt.Sprintf("%s %s: %.400v", r.Method, r.URL, err))
			}
		}
		maps.Copy(w.Header(), reply.Header())
		w.WriteHeader(reply.Code)
		_, _ = w.Write(reply.Body.Bytes())
	})
}

func (d *description) validate(r *http.Request, body []byte, status int, contentType string, reply []byte) error {
	for _, path := range d.paths {
		operation := path.item.GetOperation(r.Method)
		if operation == nil {
			continue
		}
		found := path.pattern.FindStringSubmatch(r.URL.EscapedPath())
		if found == nil {
			continue
		}
		values := r.URL.Query()
		for i, name := range path.pattern.SubexpNames()[1:] {
			value, err := url.PathUnescape(found[i+1])
			if err != nil {
				return err
			}
			values.Set(name, value)
		}
		return errors.Join(
			validateParameters(operation, values),
			validateBody(operation, r.Header.Get("Content-Type"), body),
			validateReply(operation, r.Header.Get("Accept"), status, contentType, reply),
		)
	}
	return errors.New("no such operation")
}

func validateParameters(operation *openapi3.Operation, values url.Values) error {
	for name, given := range values {
		i := slices.IndexFunc(operation.Parameters, func(p *openapi3.ParameterRef) bool { return p.Value.Name == name })
		if i < 0 {
			return fmt.Errorf("no parameter %s", name)
		}
		schema := operation.Parameters[i].Value.Schema.Value
		if schema.Items != nil {
			schema = schema.Items.Value
		}
		for _, text := range given {
			if !schema.Type.Is("integer") && !schema.Type.Is("boolean") {
				quoted, _ := json.Marshal(text) // A string always encodes.
				text = string(quoted)
			}
			if err := validateJSON(schema, []byte(text)); err != nil {
				return fmt.Errorf("parameter %s: %w", name, err)
			}
		}
	}
	return nil
}

// newest picks the version that Atlas would: the latest that is not after the one asked for.
func newest(content openapi3.Content, asked string) (string, *openapi3.MediaType) {
	best := ""
	for version := range content {
		if strings.HasPrefix(version, "application/vnd.atlas.2") && version <= asked && version > best {
			best = version
		}
	}
	return best, content[best]
}

func validateBody(operation *openapi3.Operation, contentType string, body []byte) error {
	if operation.RequestBody == nil {
		if len(body) > 0 {
			return errors.New("the operation takes no body")
		}
		return nil
	}
	_, media := newest(operation.RequestBody.Value.Content, contentType)
	if media == nil {
		return fmt.Errorf("no request body of type %q", contentType)
	}
	return validateJSON(media.Schema.Value, body, openapi3.VisitAsRequest())
}

func validateReply(operation *openapi3.Operation, accept string, status int, contentType string, reply []byte) error {
	response := operation.Responses.Status(status)
	if status >= http.StatusBadRequest {
		// Every error has one shape, and the description leaves out statuses that Atlas is known to send.
		errorSchema := operation.Responses.Status(http.StatusUnauthorized).Value.Content["application/json"].Schema
		return validateJSON(errorSchema.Value, reply, openapi3.VisitAsResponse())
	}
	if response == nil {
		return errors.New("no status " + strconv.Itoa(status))
	}
	version, media := newest(response.Value.Content, accept)
	switch {
	case media == nil:
		return fmt.Errorf("no version for %q", accept)
	case media.Schema == nil:
		return nil
	case !strings.HasPrefix(contentType, version):
		return fmt.Errorf("served as %q, not %q", contentType, version)
	default:
		return validateJSON(media.Schema.Value, reply, openapi3.VisitAsResponse())
	}
}

func validateJSON(schema *openapi3.Schema, raw []byte, options ...openapi3.SchemaValidationOption) error {
	var value any
	if err := json.Unmarshal(raw, &value); err != nil {
		return err
	}
	return schema.VisitJSON(value, options...)
}
