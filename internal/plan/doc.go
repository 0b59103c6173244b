// Package plan is the only code that changes Atlas. Every change, from the console, the command line or undo,
// takes one road:
//
//	select → plan → guards → confirm → journal → apply → verify → result
//
// A caller puts steps in a Request, has Engine.Prepare make a Plan, asks for confirmation, and calls Batch.Apply.
//
// One change has a type for each stage of its life:
//
//	Step     what to do. This is what plan files and the journal store   step.go
//	Planned  a Step, with what the planner found out about it            planned.go
//	attempt  a Planned step while a run sends it and reads it back       attempt.go
//	Result   a Planned step, with how it ended                           run.go
//
// To check a change to the safety rules, read these files in this order:
//
//	policy.go    which checks a plan gets, by its purpose
//	validate.go  whether a step agrees with itself
//	judge.go     what Atlas would look like after the plan, which guards.go accepts or refuses
//	admit.go     the checks between the confirmation and the first send
//	drift.go     whether a step would now do more than the plan showed
//	precheck.go  the checks before each send
//	verify.go    what counts as success
package plan
