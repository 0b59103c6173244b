version: "2"
run:
  timeout: 10m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocognit
    - gocritic
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    lll: {line-length: 140, tab-width: 4}
    gocognit: {min-complexity: 25}
    # Imports point one way: see docs/packages.md.
    depguard:
      rules:
        screens:
          files: ["!**/ui/**", "!**/keymap/**", "!$test"]
          deny:
            - {pkg: github.com/charmbracelet/bubbletea, desc: only ui and keymap know the screen}
            - {pkg: github.com/charmbracelet/bubbles, desc: only ui and keymap know the screen}
            - {pkg: github.com/charmbracelet/lipgloss, desc: only ui and keymap know the screen}
        sandbox:
          files: ["**/internal/sandbox/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/, desc: the sandbox shares no type with the client}
        kind:
          files: ["**/internal/kind/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/atlas-access/atlas-access/api
            - github.com/atlas-access/atlas-access/models
            - github.com/atlas-access/atlas-access/internal/sets
            - github.com/atlas-access/atlas-access/internal/words
            - github.com/atlas-access/atlas-access/internal/xslices
        below-cli:
          files: ["**/ui/**", "**/internal/review/**", "**/internal/respond/**", "**/internal/company/**", "**/internal/report/**", "**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/cli, desc: imports point one way}
        below-ui:
          files: ["**/internal/review/**", "**/internal/respond/**", "**/internal/company/**", "**/internal/report/**", "**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!**/ui/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/ui, desc: imports point one way}
            - {pkg: github.com/atlas-access/atlas-access/keymap, desc: imports point one way}
        below-review:
          files: ["**/internal/respond/**", "**/internal/company/**", "**/internal/report/**", "**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/review, desc: imports point one way}
        below-respond:
          files: ["**/internal/company/**", "**/internal/report/**", "**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/respond, desc: imports point one way}
        below-company:
          files: ["**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/company, desc: imports point one way}
        below-report:
          files: ["**/internal/company/**", "**/internal/audit/**", "**/internal/snapshot/**", "**/internal/journal/**", "**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/report, desc: imports point one way}
        below-audit:
          files: ["**/internal/plan/**", "**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/audit, desc: imports point one way}
            - {pkg: github.com/atlas-access/atlas-access/internal/snapshot, desc: imports point one way}
            - {pkg: github.com/atlas-access/atlas-access/internal/journal, desc: imports point one way}
        below-plan:
          files: ["**/internal/access/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal/plan, desc: imports point one way}
        readers:
          files: ["**/internal/leavers/**", "**/internal/leaks/**", "**/internal/tabular/**", "**/internal/dates/**", "**/internal/mailaddr/**", "**/internal/textnorm/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/api, desc: a reader knows nothing of Atlas}
            - {pkg: github.com/atlas-access/atlas-access/internal/kind, desc: a reader knows nothing of Atlas}
            - {pkg: github.com/atlas-access/atlas-access/internal/access, desc: a reader knows nothing of Atlas}
            - {pkg: github.com/atlas-access/atlas-access/internal/plan, desc: a reader knows nothing of Atlas}
        shell:
          files: ["**/ui/internal/shell/**", "**/ui/internal/list/**", "**/ui/internal/table/**", "**/ui/internal/dialog/**", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/ui/internal/browse, desc: the shell and the widgets know no screen}
            - {pkg: github.com/atlas-access/atlas-access/ui/internal/review, desc: the shell and the widgets know no screen}
            - {pkg: github.com/atlas-access/atlas-access/ui/internal/incident, desc: the shell and the widgets know no screen}
            - {pkg: github.com/atlas-access/atlas-access/ui/internal/history, desc: the shell and the widgets know no screen}
        models:
          files: ["**/models/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd]
        client:
          files: ["**/api/*.go", "**/models/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/atlas-access/atlas-access/internal/limits]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal, desc: api and models are the bottom layers}
  exclusions:
    presets: [std-error-handling]
    rules:
      # They hold words in other languages.
      - {path: "internal/(leavers/vocabulary|dates/names).go", linters: [misspell]}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
