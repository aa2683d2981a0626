# Run packaging/release, which prepares the files under extras/ and sets QUORATE_VERSION.
version: 2
project_name: quorate

# Every run is a snapshot to GoReleaser, even on a tag: a snapshot needs no remote, and publishes nothing.
snapshot:
  version_template: "{{ .Env.QUORATE_VERSION }}"
release:
  disable: true
changelog:
  disable: true

builds:
  - main: ./cmd/quorate
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    # Go itself records the version and the commit, as it does for any build in a clone.
    flags: [-trimpath, -buildvcs=true]
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - name_template: "quorate_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - { goos: windows, formats: [zip] }
    builds_info: &owner { owner: root, group: root, mtime: "{{ .CommitDate }}" }
    files:
      - { src: README.md, info: *owner }
      - { src: LICENSE, info: *owner }
      - { src: extras/docs, dst: docs, info: *owner }
      - { src: extras/configs, dst: configs, info: *owner }
      - { src: extras/NOTICES, strip_parent: true, info: *owner }
      - { src: extras/completions/*, dst: completions, info: *owner }
      - { src: extras/man/*, dst: man/man1, info: *owner }

nfpms:
  - formats: [deb]
    file_name_template: "quorate_{{ .Version }}_{{ .Arch }}"
    release: "1"
    section: science
    priority: optional
    maintainer: "{{ .Env.QUORATE_MAINTAINER }}"
    mtime: "{{ .CommitDate }}"
    description: |-
      planner of fault-tolerant deployments, and Petri net solver
      Quorate finds the cheapest deployment that meets an availability target and
      a throughput target, from one TOML file. It also solves and simulates
      stochastic Petri nets.
    contents:
      - { src: extras/copyright, dst: /usr/share/doc/quorate/copyright }
      - { src: extras/changelog.Debian.gz, dst: /usr/share/doc/quorate/changelog.Debian.gz }
      - { src: extras/NOTICES.gz, dst: /usr/share/doc/quorate/NOTICES.gz }
      - { src: README.md, dst: /usr/share/doc/quorate/README.md }
      - { src: extras/docs, dst: /usr/share/doc/quorate/docs, type: tree }
      - { src: extras/man/*, dst: /usr/share/man/man1/ }
      - { src: extras/completions/quorate.bash, dst: /usr/share/bash-completion/completions/quorate }
      - { src: extras/completions/quorate.fish, dst: /usr/share/fish/vendor_completions.d/quorate.fish }
      - { src: extras/completions/quorate.zsh, dst: /usr/share/zsh/vendor-completions/_quorate }
    deb:
      lintian_overrides: [statically-linked-binary, initial-upload-closes-no-bugs]

checksum:
  name_template: checksums.txt
  algorithm: sha256
