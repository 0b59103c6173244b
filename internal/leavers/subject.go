package leavers

// subject is whom a file is meant to list: the leavers, or the staff.
type subject struct {
	// they and one name the listed people in messages.
	they, one string
	// expected is the standing of someone who belongs on the list, and opposite of someone who does not.
	expected, opposite standing
	// oppositeVerb says in a message what someone does who does not belong on the list.
	oppositeVerb string
	// isTitle recognises a title of such a list. saysOpposite recognises a text that speaks against the list.
	isTitle, saysOpposite func(text string) bool
}

func (o Options) subject() subject {
	if o.staff {
		return subject{
			they:         "the staff",
			one:          "staff",
			expected:     stays,
			opposite:     left,
			oppositeVerb: "has left",
			isTitle:      isStaffTitle,
			saysOpposite: saysLeft,
		}
	}
	return subject{
		they:         "the leavers",
		one:          "a leaver",
		expected:     left,
		opposite:     stays,
		oppositeVerb: "stays",
		isTitle:      isLeaversTitle,
		saysOpposite: saysStay,
	}
}
