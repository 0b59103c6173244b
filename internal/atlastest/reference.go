package atlastest

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/atlas-access/atlas-access/api"
)

// referenceVariable names the folder of reference material, which is not part of the project.
const referenceVariable = "ATLAS_ACCESS_REFERENCE"

// Reference returns the path of a file of reference material, or skips the test.
func Reference(t *testing.T, path string) string {
	t.Helper()
	root := os.Getenv(referenceVariable)
	if root == "" {
		t.Skipf("%s is not set: it names the folder with MongoDB's API description and recordings", referenceVariable)
	}
	return filepath.Join(root, filepath.FromSlash(path))
}

// Recording is a response from real Atlas.
type Recording struct {
	Method string
	// Path has names in braces where the request had IDs.
	Path    string
	Status  int
	Headers map[string]string
	Body    json.RawMessage
}

// LoadRecording reads a recording by its name, or skips the test.
func LoadRecording(t *testing.T, name string) Recording {
	t.Helper()
	raw, err := os.ReadFile(Reference(t, "atlas/recordings/"+name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	var r Recording
	if err := json.Unmarshal(raw, &r); err != nil {
		t.Fatal(err)
	}
	return r
}

// Replay returns a client of a server that answers with the named recordings. A later page
// of a listing is empty, and an operation that has no recording is refused.
func Replay(t *testing.T, names ...string) *api.Client {
	t.Helper()
	var recordings []Recording
	for _, name := range names {
		recordings = append(recordings, LoadRecording(t, name))
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for _, recording := range recordings {
			if recording.Method != r.Method || !pathPattern(recording.Path).MatchString(r.URL.EscapedPath()) {
				continue
			}
			for name, value := range recording.Headers {
				w.Header().Set(name, value)
			}
			w.WriteHeader(recording.Status)
			page := r.URL.Query().Get("pageNum")
			if page != "" && page != "1" {
				recording.Body = []byte(`{"results":[]}`)
			}
			_, _ = w.Write(recording.Body)
			return
		}
		http.Error(w, `{"errorCode":"NOT_RECORDED"}`, http.StatusNotFound)
	}))
	t.Cleanup(server.Close)
	return Connect(t, api.Config{BaseURL: server.URL, Credentials: api.Credentials{AccessToken: "replay"}})
}
