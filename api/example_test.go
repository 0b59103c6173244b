package api_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/atlas-access/atlas-access/api"
)

const (
	exampleOrgID = "5f1a2b3c4d5e6f7a8b9c0d1e"
	exampleKeyID = "6a7b8c9d0e1f2a3b4c5d6e7f"
)

// startExampleAtlas stands in for Atlas. It has one organization with two API keys.
func startExampleAtlas() *httptest.Server {
	const keys = "/api/atlas/v2/orgs/" + exampleOrgID + "/apiKeys"
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/atlas/v2/orgs", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"results": [{"id": %q, "name": "Northwind"}]}`, exampleOrgID)
	})
	mux.HandleFunc("GET "+keys, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"results": [
			{"id": %q, "publicKey": "oldadmin", "roles": [{"roleName": "ORG_OWNER"}]},
			{"id": "7b8c9d0e1f2a3b4c5d6e7f80", "publicKey": "grafanak", "roles": [{"roleName": "ORG_READ_ONLY"}]}
		]}`, exampleKeyID)
	})
	mux.HandleFunc("DELETE "+keys+"/{id}", func(w http.ResponseWriter, r *http.Request) {
		if r.PathValue("id") != exampleKeyID {
			http.Error(w, `{"errorCode": "API_KEY_NOT_FOUND", "detail": "No such API key exists."}`, http.StatusBadRequest)
			return
		}
		w.WriteHeader(http.StatusNoContent)
	})
	return httptest.NewServer(mux)
}

// connectExample returns a client of a new example server, and a function that closes both.
func connectExample() (client *api.Client, closeAll func()) {
	server := startExampleAtlas()
	client, err := api.New(api.Config{BaseURL: server.URL, Credentials: api.Credentials{AccessToken: "made-up"}})
	if err != nil {
		panic(err)
	}
	return client, func() {
		_ = client.Close(context.Background())
		server.Close()
	}
}

func ExampleNew() {
	server := startExampleAtlas()
	defer server.Close()

	ctx := context.Background()
	client, err := api.New(api.Config{
		BaseURL:     server.URL, // Leave this out to use Atlas itself.
		Credentials: api.Credentials{PublicKey: "qzkxwmra", PrivateKey: "made-up"},
		ReadOnly:    true,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer client.Close(ctx) // For a service account, Close revokes the tokens that the client minted.

	orgs, err := client.Orgs(ctx)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(client.Credentials(), "is in", orgs[0].Name)
	// Output: key qzkxwmra is in Northwind
}

// A listing reads all pages before it returns.
func ExampleClient_OrgAPIKeys() {
	client, closeAll := connectExample()
	defer closeAll()

	keys, err := client.OrgAPIKeys(context.Background(), exampleOrgID)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, key := range keys {
		fmt.Println(key.PublicKey, key.OrgRoles)
	}
	// Output:
	// oldadmin [ORG_OWNER]
	// grafanak [ORG_READ_ONLY]
}

// After an error, Uncertain tells whether the change may have been applied.
func ExampleClient_DeleteAPIKey() {
	client, closeAll := connectExample()
	defer closeAll()

	err := client.DeleteAPIKey(context.Background(), exampleOrgID, exampleKeyID)
	switch {
	case err == nil:
		fmt.Println("deleted")
	case api.Uncertain(err):
		fmt.Println("the key may be deleted; list the keys to find out:", err)
	default:
		fmt.Println("not deleted:", err)
	}
	// Output: deleted
}

// Use the methods of Error, not the HTTP status. Here a 400 means that the key does not exist.
func ExampleError() {
	client, closeAll := connectExample()
	defer closeAll()

	err := client.DeleteAPIKey(context.Background(), exampleOrgID, "000000000000000000000000")
	var refusal *api.Error
	if errors.As(err, &refusal) {
		fmt.Println(refusal.Status, refusal.Code)
		fmt.Println("gone:", refusal.Gone())
		fmt.Println("missing role:", refusal.MissingRole())
	}
	// Output:
	// 400 API_KEY_NOT_FOUND
	// gone: true
	// missing role: false
}
