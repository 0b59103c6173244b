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
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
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
        client:
          files: ["**/api/*.go", "**/models/*.go", "!$test"]
          deny:
            - {pkg: github.com/atlas-access/atlas-access/internal, desc: api and models are the bottom layers}
  exclusions:
    presets: [std-error-handling]
    rules:
      # It holds headings in other languages.
      - {path: internal/leavers/vocabulary.go, linters: [misspell]}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
