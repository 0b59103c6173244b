// Package respond contains a leaked credential and offboards a person. Each of these jobs is one function that
// talks to an [Operator], which the commands and the console implement. Only package plan changes Atlas.
//
// # Contain
//
//  1. Identify: turn a [Clue] into suspects. A name goes through identify*.go, and a leaked text through match*.go.
//  2. Cut: draft one plan that deletes, quarantines or rotates the suspects, and confirm it (cut*.go).
//  3. Trace: read the organization again, and find what the suspects did and made (trace.go). What a plan cannot
//     reverse safely goes on the checklist (checklist*.go).
//  4. Clean up: offer a plan for the strong links. After a plan is applied, go back to step 3 (passes.go).
//  5. Verdict: list all that is left or was not read (contain_verdict.go, site_verdict.go, verdict*.go).
//
// contain.go runs these steps. reopen.go and saved_plan.go start at step 3, for a cut that was made earlier.
//
// # Offboard
//
//  1. Look: find the memberships and invitations of the leavers, and what is related to them (offboard_org.go).
//  2. Remove: confirm one plan for the people and for the related items that the operator picks.
//  3. Look again. Remove a leaver who accepted an invitation meanwhile (offboard_accepted.go), and offer a plan for
//     each new strong link. After a plan is applied, repeat this step (passes.go).
//  4. Verdict: list all that is left or was not read (offboard_verdict.go, site_verdict.go).
//
// offboard.go runs these steps.
//
// # Who made what
//
// Both jobs, and the audit of a roster, answer this question in the same three steps:
//
//   - history*.go reads the listings and the events, and marks the events that our own runs caused.
//   - lineage*.go replays the events, to find which actors worked for the suspect, and when.
//   - links*.go finds what those actors made and what still exists. Each find is a [Related] item.
//
// # Terms
//
//   - A suspect is a principal whose credential leaked. A leaver is a person to offboard.
//   - The cut is the first plan of a containment. It ends the access of the suspects.
//   - A [Site] is the state of a job in one organization.
//   - A look is one reading of the listings and events of an organization. A gap is a part that could not be read.
//   - A plan may remove an item with a strong link. An item with a weak link is only listed.
//   - A [Verdict] is closed only if it has no items. So every doubt must add an item.
package respond
