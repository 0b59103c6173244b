.PHONY: build demo test race cover property fuzz lint docs man api picture frames bench ci

build: ## Build bin/atlas-access
	go build -o bin/ .

demo: ## Open the console on the demo
	go run . --demo

test: ## Run the tests
	go test ./...

race: ## Run the tests under the race detector
	go test -race -short ./...

# To count only some tests: make cover TESTS='./internal/plan ./internal/e2e -run Undo'
TESTS ?= ./...
COVER_DATA = $(CURDIR)/coverage/data
cover: ## Measure coverage, the built binary included, and write coverage/profile.txt
	rm -rf coverage
	mkdir -p "$(COVER_DATA)"
	ATLAS_ACCESS_COVER_DIR="$(COVER_DATA)" go test -count=1 -timeout 30m -cover -coverpkg=./... $(TESTS) \
		-args -test.gocoverdir="$(COVER_DATA)"
	go tool covdata textfmt -i="$(COVER_DATA)" -o coverage/profile.txt
	go run ./internal/coverreport coverage/profile.txt internal/plan internal/respond

SEED ?= 1
property: ## Run the property test on 100,000 cases
	go test ./internal/plan -run Guarantees -v -timeout 2h -cases 100000 -seed $(SEED)

# Without a limit, shrinking the first new input can take all the time there is.
FUZZ = -run NONE -fuzzminimizetime 20x -fuzz
fuzz: ## Fuzz the reader of each input
	go test ./internal/leavers $(FUZZ) FuzzRead -fuzztime 3m
	go test ./internal/leaks $(FUZZ) FuzzScan -fuzztime 3m
	go test ./internal/config $(FUZZ) FuzzLoad -fuzztime 1m
	for file in Plan Snapshot Journal; do go test ./internal/e2e $(FUZZ) Fuzz$$file -fuzztime 1m || exit; done

lint: ## Run golangci-lint and the project's own style check
	go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0 run ./...
	go run ./internal/stylecheck ./...

docs: ## Write docs/reference.md from the code, and refresh the output of the manual's examples
	go test ./internal/cli -update
	go test ./internal/e2e -run ManualShowsRealOutput -update

man: ## Write a man page for each command into man/
	rm -rf man
	go run ./internal/manpages man

api: ## Add new exported names to the list that the tests hold them against
	go test ./internal/compat -update

picture: ## Draw docs/console.svg from the running console
	go test ./internal/e2e -run Picture -update

frames: ## Rewrite the console's golden frames
	go test ./ui -run Frame -update

bench: build ## Print the table of docs/performance.md
	go run ./internal/bench bin/atlas-access

ci: ## Run all that CI runs
	.ci/run
