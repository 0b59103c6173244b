package respond

// IsRoutine lets the tests ask the list of routine types by itself.
var IsRoutine = isRoutine

func GroupOf(eventType string) Group { return meaningOf(eventType).group }

func MattersWithoutActor(eventType string) bool { return meaningOf(eventType).mattersWithoutActor() }
