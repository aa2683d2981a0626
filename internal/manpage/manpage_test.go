package manpage

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/testenv"
)

// awkward has everything that roff would act on.
const awkward = ".SH no request\n'nor this, \\fBnot bold, \"quoted\" `ticked` ~/a^b --flag *.json Júlvez"

func samplePages() []Page {
	run := func(*cobra.Command, []string) {}
	root := &cobra.Command{Use: "tool", Short: "Do things", Long: "First.\n\n#### Linux:\n\n\ttool  brew", Version: "1"}
	brew := &cobra.Command{Use: "brew POT", Short: "Make tea", Long: awkward, Run: run, Example: "  tool brew a    one\n  tool brew b    two"}
	brew.Flags().IntP("cups", "c", 4, "make `n` cups")
	brew.Flags().Bool("milk", false, "add milk")
	brew.Flags().Bool("secret", false, "")
	brew.Flags().MarkHidden("secret")
	root.AddCommand(brew, &cobra.Command{Use: "secret", Hidden: true, Run: run})
	return Pages(root, Footer{Source: "Tool v1", Date: "2026-01-02"})
}

func TestHiddenCommandsHaveNoPage(t *testing.T) {
	var files []string
	for _, page := range samplePages() {
		files = append(files, page.File)
		if strings.Contains(page.Text, "secret") {
			t.Errorf("%s shows what is hidden:\n%s", page.File, page.Text)
		}
	}
	if !slices.Equal(files, []string{"tool.1", "tool-brew.1"}) {
		t.Errorf("the pages are %v", files)
	}
}

// render returns a page as groff sets it, on lines so long that none is broken.
func render(t *testing.T, page Page) string {
	t.Helper()
	groff := exec.CommandContext(t.Context(), testenv.Need(t, "groff"), "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=200n")
	var warnings bytes.Buffer
	groff.Stdin, groff.Stderr = strings.NewReader(page.Text), &warnings
	shown, err := groff.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("groff on %s: %v\n%s", page.File, err, &warnings)
	}
	return string(shown)
}

func TestGroffShowsTheHelp(t *testing.T) {
	pages := samplePages()
	root, brew := render(t, pages[0]), render(t, pages[1])
	for shown, phrases := range map[string][]string{
		root: {"tool - Do things", "tool COMMAND [flags]", "First. Linux: tool brew", "tool-brew(1) Make tea", "-v, --version", "Tool v1 2026-01-02"},
		brew: {"tool brew POT [flags]", strings.ReplaceAll(awkward, "\n", " "), "-c, --cups n make n cups (default 4)", "--milk add milk EXAMPLES", "SEE ALSO tool(1)"},
	} {
		words := strings.Join(strings.Fields(shown), " ")
		for _, phrase := range phrases {
			if !strings.Contains(words, phrase) {
				t.Errorf("%q is not in\n%s", phrase, shown)
			}
		}
	}
	if !strings.Contains(brew, "tool brew a    one\n") {
		t.Errorf("the examples have lost their lines:\n%s", brew)
	}
}
