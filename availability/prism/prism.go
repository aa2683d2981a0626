// Package prism writes a net as a CTMC for the PRISM model checker.
//
// Each place is a variable. A net of timed transitions alone gets one command for
// each. PRISM has no immediate transitions, so a net with any is written as its
// chain of tangible markings, one command for each. So is a net with Erlang
// delays, whose stages become further variables.
//
// PRISM reads properties from a file of their own. The measures therefore follow
// the model as comments that start with "//? ", to be cut out into that file.
package prism

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// Options adjust Write. The zero value is ready for use.
type Options struct {
	Title string
	// MaxStates limits the markings that are explored; 0 means a million. Past it,
	// a net of timed transitions gets variables without bounds, and any other is
	// refused with petri.ErrLimit.
	MaxStates int
}

// defaultMaxStates already gives a file of some hundreds of megabytes.
const defaultMaxStates = 1_000_000

// Write writes net and its measures. A delay that is not Erlang is refused
// with a petri.FieldError. Nothing is written if there is an error.
func Write(ctx context.Context, w io.Writer, net *petri.Net, measures []petri.Measure, o Options) error {
	if err := net.Validate(measures...); err != nil {
		return err
	}
	if net.Untimed {
		return errors.New("PRISM needs a Markov chain, and the net's rates are missing")
	}
	measures = slices.Clone(measures)
	for i, m := range measures {
		measures[i].Expr = enabling.Bind(net, m.Expr)
	}
	net, err := withoutDelays(net)
	if err != nil {
		return err
	}
	if o.MaxStates <= 0 {
		o.MaxStates = defaultMaxStates
	}
	f := &file{net: net, names: map[string]bool{}, queries: map[string]string{}}
	for _, p := range net.Places {
		f.places = append(f.places, f.identifier(p.Name))
	}
	if title := comment(o.Title); title != "" {
		f.printf("// %s\n", title)
	}
	f.printf("// The measures are at the end. To check them:\n")
	f.printf("//   sed -n 's|^//? ||p' net.prism > net.props\n//   prism net.prism net.props -explicit -gs -epsilon 1e-9 -maxiters 1000000\n\nctmc\n\n")
	write := writeCommands
	if slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Immediate() }) {
		write = writeChain
	}
	m, err := write(ctx, f, measures, o.MaxStates)
	if err != nil {
		return err
	}
	if err := f.writeMeasures(m, measures); err != nil {
		return err
	}
	_, err = f.WriteTo(w)
	return err
}

// A model is one of the two ways to write a net, as its measures see it.
type model interface {
	// firings returns the reward items whose long-run rate is a transition's throughput.
	firings(transition int) (string, error)
	// goal returns the states in which a condition has come to hold.
	goal(condition petri.Expr) string
	// atStart returns a query's value in the initial marking. The condition is that
	// of a P_by or an mtt, and zero for other terms.
	atStart(query string, condition petri.Expr) string
}

// A file is the text so far, with the names that it has used.
type file struct {
	bytes.Buffer
	translator
	net     *petri.Net
	names   map[string]bool
	queries map[string]string // by the text of a term
	time    string            // the name of the reward that counts time, once written
}

func (f *file) printf(format string, args ...any) { fmt.Fprintf(f, format, args...) }

// declarePlaces writes a variable for each place. Without bounds, none has a range.
func (f *file) declarePlaces(initial petri.Marking) {
	for p, name := range f.places {
		if f.bounds == nil || f.bounds[p] == petri.MaxTokens { // the size of that range would overflow
			f.printf("  %s : int", name)
		} else {
			f.printf("  %s : [0..%d]", name, max(f.bounds[p], 1))
		}
		if f.printf(" init %d;", initial[p]); name != f.net.Places[p].Name {
			f.printf(" // %s", comment(f.net.Places[p].Name))
		}
		f.printf("\n")
	}
}

func (f *file) writeMeasures(m model, measures []petri.Measure) error {
	var properties []string
	var failure error
	f.term = func(e petri.Expr) string {
		key := e.Format(f.net)
		if f.queries[key] == "" && failure == nil {
			f.queries[key], failure = f.query(m, e.Terms()[0])
		}
		return f.queries[key]
	}
	for _, measure := range measures {
		text := f.number(measure.Expr)
		properties = append(properties, fmt.Sprintf("//? \"%s\": filter(first, %s, \"init\");\n", f.identifier(measure.Name), text))
	}
	f.printf("\n%s", strings.Join(properties, ""))
	return cmp.Or(failure, f.err)
}

// query returns the property of one term, and writes the rewards that it needs.
func (f *file) query(m model, t petri.Term) (string, error) {
	var query string
	var passage petri.Expr
	switch t.Op {
	case petri.OpP:
		query = fmt.Sprintf("S=? [ %s ]", f.condition(t.Arg))
	case petri.OpE:
		query = f.mean(t.Arg, "S")
	case petri.OpEAt:
		query = f.mean(t.Arg, "I="+literal(t.Time))
	case petri.OpEOver:
		query = f.mean(t.Arg, "C<="+literal(t.Time))
	case petri.OpX:
		items, err := m.firings(t.Transition)
		if err != nil {
			return "", err
		}
		query = f.rewardQuery("firings_"+f.net.Transitions[t.Transition].Name, items, "S")
	case petri.OpPAt:
		query = fmt.Sprintf("P=? [ F[%s,%[1]s] %s ]", literal(t.Time), f.condition(t.Arg))
	case petri.OpPBy:
		query, passage = fmt.Sprintf("P=? [ F<=%s %s ]", literal(t.Time), m.goal(t.Arg)), t.Arg
	case petri.OpMTT:
		if f.time == "" {
			f.time = f.reward("time", "  true : 1;\n")
		}
		query, passage = fmt.Sprintf("R{%q}=? [ F %s ]", f.time, m.goal(t.Arg)), t.Arg
	}
	return m.atStart("("+query+")", passage), nil
}

func (f *file) reward(name, items string) string {
	name = f.identifier(name)
	f.printf("\nrewards %q\n%sendrewards\n", name, items)
	return name
}

// rewardQuery writes a reward, and returns the query for it over a horizon:
// S for the long run, I=t for an instant, or C<=t for all the time until then.
func (f *file) rewardQuery(name, items, horizon string) string {
	return fmt.Sprintf("R{%q}=? [ %s ]", f.reward(name, items), horizon)
}

// mean returns the query for the mean of e over a horizon. PRISM allows no
// negative reward, so what lies below zero gets one of its own.
func (f *file) mean(e petri.Expr, horizon string) string {
	value := f.number(e)
	above := f.rewardQuery("mean", fmt.Sprintf("  %s>0 : %[1]s;\n", value), horizon)
	if neverNegative(e) {
		return above
	}
	below := f.rewardQuery("mean_below_zero", fmt.Sprintf("  %s<0 : -%[1]s;\n", value), horizon)
	return fmt.Sprintf("(%s) - (%s)", above, below)
}
