package atlastest

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
)

// description is MongoDB's API description, with its paths ready to match.
type description struct{ paths []describedPath }

type describedPath struct {
	pattern *regexp.Regexp
	item    *openapi3.PathItem
}

var pathParameter = regexp.MustCompile(`\\\{(\w+)\\\}`)

func pathPattern(template string) *regexp.Regexp {
	return regexp.MustCompile("^" + pathParameter.ReplaceAllString(regexp.QuoteMeta(template), `(?P<$1>[^/:]+)`) + "$")
}

// loadDescription gives nil where the reference material is not at hand.
var loadDescription = sync.OnceValues(func() (*description, error) {
	root := os.Getenv(referenceVariable)
	if root == "" {
		return nil, nil
	}
	doc, err := openapi3.NewLoader().LoadFromFile(filepath.Join(root, "atlas", "openapi.yaml"))
	if err != nil {
		return nil, err
	}
	// A new entry of a project's list is recorded as 201.
	created := doc.Paths.Value("/api/atlas/v2/groups/{groupId}/accessList").Post.Responses
	created.Set("201", created.Value("200"))
	schemas := doc.Components.Schemas
	makeCheckable(schemas)
	yieldToRecordings(schemas)
	allowPasswordWithoutRoles(doc)
	d := &description{}
	for _, template := range doc.Paths.InMatchingOrder() {
		d.paths = append(d.paths, describedPath{pathPattern(template), doc.Paths.Value(template)})
	}
	return d, nil
})

// makeCheckable rewrites what the validator cannot run, and closes objects
// so that a misspelled field fails.
func makeCheckable(schemas openapi3.Schemas) {
	// A user's shapes refer to their parent and it to them; events overlap. Each becomes one object.
	for _, name := range []string{"OrgUserResponse", "GroupUserResponse", "EventViewForOrg", "EventViewForNdsGroup"} {
		merged := openapi3.Schemas{}
		parent := schemas[name].Value
		collectProperties(parent, merged, map[*openapi3.Schema]bool{})
		parent.Properties = merged
		parent.OneOf = nil
		parent.Discriminator = nil
	}
	for _, ref := range schemas {
		schema := ref.Value
		if len(schema.Properties) > 0 && len(schema.OneOf)+len(schema.AllOf)+len(schema.AnyOf) == 0 {
			schema.AdditionalProperties = openapi3.AdditionalProperties{Has: new(false)}
		}
		for _, property := range schema.Properties {
			if strings.Contains(property.Value.Pattern, "(?!") {
				property.Value.Pattern = "" // Go's regexp has no look-ahead.
			}
		}
	}
	// The description gives a CIDR block in a body the same pattern as in a path, where the slash is written %2F.
	for _, entry := range []string{
		"NetworkPermissionEntry", "UserAccessListRequest", "UserAccessListResponse", "ServiceAccountIPAccessListEntry",
	} {
		property(schemas, entry, "cidrBlock").Pattern = ""
	}
	// The description gives this list a placeholder for custom roles.
	property(schemas, "DatabaseUserRole", "roleName").Enum = nil
	// It types an error's parameters as objects, while the address of an access list refusal is a string.
	property(schemas, "ApiError", "parameters").Items.Value.Type = nil
	// It types an event type as an object that is one of several lists of strings, which overlap.
	for _, name := range []string{"EventTypeForOrg", "EventTypeForNdsGroup"} {
		schema := schemas[name].Value
		schema.Type = openapi3.NewStringSchema().Type
		schema.AnyOf = schema.OneOf
		schema.OneOf = nil
	}
	// It requires the caller's API key, which a service account does not have.
	schemas["ApiKey"].Value.Nullable = true
}

func collectProperties(schema *openapi3.Schema, into openapi3.Schemas, seen map[*openapi3.Schema]bool) {
	if seen[schema] {
		return
	}
	seen[schema] = true
	maps.Copy(into, schema.Properties)
	for _, child := range slices.Concat(schema.OneOf, schema.AllOf) {
		collectProperties(child.Value, into, seen)
	}
}

// yieldToRecordings lists every place where real Atlas breaks its own description.
// There the recording wins.
func yieldToRecordings(schemas openapi3.Schemas) {
	for _, user := range []string{"OrgUserResponse", "GroupUserResponse"} {
		property(schemas, user, "mobileNumber").Nullable = true
	}
	// Names hold spaces.
	for schema, name := range map[string]string{
		"AtlasOrganization":      "name",
		"Group":                  "name",
		"OrganizationInvitation": "orgName",
		"GroupInvitation":        "groupName",
	} {
		property(schemas, schema, name).Pattern = ""
	}
	property(schemas, "CloudDatabaseUser", "groupId").WriteOnly = false
	property(schemas, "UserAccessListResponse", "count").Min = nil
	property(schemas, "OrgFederationSettings", "identityProviderId").Nullable = true
	schemas["DatabasePermittedNamespaceResource"].Value.Required = nil
	for _, event := range []string{"EventViewForOrg", "EventViewForNdsGroup"} {
		schemas[event].Value.Properties["eventTypeName"] = openapi3.NewStringSchema().NewRef()
		// Events carry fields that none of their described shapes has.
		schemas[event].Value.AdditionalProperties = openapi3.AdditionalProperties{}
	}
	property(schemas, "ConnectedOrgConfig", "identityProviderId").Nullable = true
	property(schemas, "ConnectedOrgConfig", "userConflicts").Nullable = true
	// Clusters have unlisted fields and values, so only what the client reads is checked.
	for _, cluster := range []string{"ClusterDescription20240805", "FlexClusterDescription20241113"} {
		schema := schemas[cluster].Value
		maps.DeleteFunc(schema.Properties, func(name string, _ *openapi3.SchemaRef) bool {
			return name != "name" && name != "connectionStrings"
		})
		schema.AdditionalProperties = openapi3.AdditionalProperties{}
	}
}

// allowPasswordWithoutRoles follows the recording of a password change, which kept the roles that it omitted.
func allowPasswordWithoutRoles(doc *openapi3.T) {
	update := doc.Paths.Value("/api/atlas/v2/groups/{groupId}/databaseUsers/{databaseName}/{username}").Patch
	for _, media := range update.RequestBody.Value.Content {
		user := *media.Schema.Value
		user.Required = slices.DeleteFunc(slices.Clone(user.Required), func(name string) bool { return name == "roles" })
		media.Schema = user.NewRef()
	}
}

func property(schemas openapi3.Schemas, schema, name string) *openapi3.Schema {
	return schemas[schema].Value.Properties[name].Value
}
