package main

import (
	"runtime/debug"
	"testing"
)

func TestBuildName(t *testing.T) {
	inClone := []debug.BuildSetting{{Key: "vcs", Value: "git"}, {Key: "vcs.revision", Value: "0123456789abcdef0123456789abcdef01234567"}}
	for _, c := range []struct {
		version  string
		settings []debug.BuildSetting
		want     string
	}{
		{"", nil, "(devel)"},
		{"(devel)", nil, "(devel)"},
		{"v1.2.0", inClone, "v1.2.0, commit 0123456789ab"},
		{"v1.2.0+dirty", inClone, "v1.2.0+dirty, commit 0123456789ab"},
		{"v1.2.0", nil, "v1.2.0"},
		{"v1.2.0-rc.1", nil, "v1.2.0-rc.1"},
		// These are the three forms of a pseudo-version.
		{"v0.0.0-20260102150405-ba9876543210", nil, "v0.0.0-20260102150405-ba9876543210, commit ba9876543210"},
		{"v1.2.1-0.20260102150405-ba9876543210", nil, "v1.2.1-0.20260102150405-ba9876543210, commit ba9876543210"},
		{"v1.2.0-rc.1.0.20260102150405-ba9876543210", nil, "v1.2.0-rc.1.0.20260102150405-ba9876543210, commit ba9876543210"},
	} {
		got := buildName(&debug.BuildInfo{Main: debug.Module{Version: c.version}, Settings: c.settings})
		if got != c.want {
			t.Errorf("%q is named %q, want %q", c.version, got, c.want)
		}
	}
	if got := buildName(nil); got != "(devel)" {
		t.Errorf("a build that records nothing is named %q", got)
	}
}
