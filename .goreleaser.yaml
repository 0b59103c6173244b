version: 2
project_name: atlas-access
before:
  hooks:
    - make man
builds:
  - env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.version={{.Version}}"]
archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [README.md, config.example.toml, docs/*, man/*.1]
checksum:
  name_template: checksums.txt
# The module is not published, so the archives stay in dist/.
release:
  disable: true
