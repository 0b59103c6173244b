package atlastest

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// EventTypes returns every event type in the API description, or skips the test.
func EventTypes(t *testing.T) []string {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromFile(Reference(t, "atlas/openapi.yaml"))
	if err != nil {
		t.Fatalf("loading the API description: %v", err)
	}
	types := map[string]bool{}
	for name, schema := range doc.Components.Schemas {
		if strings.Contains(name, "EventType") {
			collectValues(schema.Value, types)
		}
		property := schema.Value.Properties["eventTypeName"]
		if property != nil {
			collectValues(property.Value, types)
		}
	}
	return slices.Sorted(maps.Keys(types))
}

func collectValues(schema *openapi3.Schema, values map[string]bool) {
	for _, value := range schema.Enum {
		if text, ok := value.(string); ok {
			values[text] = true
		}
	}
	for _, part := range slices.Concat(schema.OneOf, schema.AnyOf, schema.AllOf) {
		collectValues(part.Value, values)
	}
}
