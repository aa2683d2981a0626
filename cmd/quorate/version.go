package main

import (
	"regexp"
	"runtime/debug"

	"github.com/quorate/quorate/internal/lp"
)

// commitDigits is how much of a commit's hash Go puts in a pseudo-version.
const commitDigits = 12

// pseudoVersion finds the commit in the version that Go gives to one without a tag,
// as in v0.0.0-20260102150405-0123456789ab.
var pseudoVersion = regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12})(\+|$)`)

// version names the build and its default LP back end. --resume takes rows only
// from a build with the same text, so nothing in it may depend on the machine.
func version() string {
	info, _ := debug.ReadBuildInfo()
	backend, _ := lp.Resolve("") // there always is a default
	return buildName(info) + " (LP back end: " + backend + ")"
}

// buildName gives the version and the commit, as far as Go has recorded them. info may be nil.
func buildName(info *debug.BuildInfo) string {
	if info == nil || info.Main.Version == "" {
		return "(devel)"
	}
	commit := commitOf(info)
	if commit == "" {
		return info.Main.Version
	}
	return info.Main.Version + ", commit " + commit
}

// commitOf returns the commit of a build, or "" if Go has not recorded it. A build
// in a clone has it as a setting. One by "go install module@version" has only the version.
func commitOf(info *debug.BuildInfo) string {
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			return setting.Value[:min(commitDigits, len(setting.Value))]
		}
	}
	found := pseudoVersion.FindStringSubmatch(info.Main.Version)
	if found == nil {
		return ""
	}
	return found[1]
}
