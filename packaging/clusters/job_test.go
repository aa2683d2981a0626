//go:build unix

package clusters

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	"sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

func manifest(t *testing.T) string { return recipe(t, "kind: Job") }

// decode reads a job as the API server does under strict validation: a field that
// is unknown, given twice or in the wrong letter case is an error.
func decode(text string) (*batch.Job, error) {
	data, err := yaml.YAMLToJSONStrict([]byte(text))
	if err != nil {
		return nil, err
	}
	var job batch.Job
	strict, err := json.UnmarshalStrict(data, &job)
	return &job, errors.Join(append(strict, err)...)
}

// validate applies the API server's rules for an indexed job with a policy for
// failed pods. The server's own code is no module that can be imported, so the
// test with -kubernetes holds this against it, on the same mistakes.
func validate(job *batch.Job) error {
	var faults []error
	require := func(holds bool, field string) {
		if !holds {
			faults = append(faults, fmt.Errorf("%s is not valid", field))
		}
	}
	spec, pod := job.Spec, job.Spec.Template.Spec
	indexed := spec.CompletionMode != nil && *spec.CompletionMode == batch.IndexedCompletion
	perIndex := spec.BackoffLimitPerIndex != nil

	require(job.APIVersion == batch.SchemeGroupVersion.String(), "apiVersion")
	require(!indexed || spec.Completions != nil, "completions")
	require(!perIndex || indexed && *spec.BackoffLimitPerIndex >= 0, "backoffLimitPerIndex")
	require(spec.MaxFailedIndexes == nil || perIndex, "maxFailedIndexes")
	for _, container := range pod.Containers {
		for _, mount := range container.VolumeMounts {
			require(slices.ContainsFunc(pod.Volumes, func(v core.Volume) bool { return v.Name == mount.Name }), "volumeMounts")
		}
	}
	if spec.PodFailurePolicy == nil {
		return errors.Join(faults...)
	}

	require(pod.RestartPolicy == core.RestartPolicyNever, "restartPolicy")
	require(spec.PodReplacementPolicy == nil || *spec.PodReplacementPolicy == batch.Failed, "podReplacementPolicy")
	actions := []batch.PodFailurePolicyAction{batch.PodFailurePolicyActionIgnore, batch.PodFailurePolicyActionCount, batch.PodFailurePolicyActionFailJob}
	if perIndex {
		actions = append(actions, batch.PodFailurePolicyActionFailIndex)
	}
	for _, rule := range spec.PodFailurePolicy.Rules {
		require(slices.Contains(actions, rule.Action), "action")
		require((rule.OnExitCodes != nil) != (len(rule.OnPodConditions) > 0), "one of OnExitCodes and OnPodConditions")
		for _, pattern := range rule.OnPodConditions {
			// The server takes a status that is left out for True.
			require(slices.Contains([]core.ConditionStatus{"", core.ConditionTrue, core.ConditionFalse, core.ConditionUnknown}, pattern.Status), "status")
		}
		codes := rule.OnExitCodes
		if codes == nil {
			continue
		}
		in := codes.Operator == batch.PodFailurePolicyOnExitCodesOpIn
		named := func(c core.Container) bool { return c.Name == *codes.ContainerName }
		distinct := len(slices.Compact(slices.Clone(codes.Values))) == len(codes.Values)
		require(in || codes.Operator == batch.PodFailurePolicyOnExitCodesOpNotIn, "operator")
		require(codes.ContainerName == nil || slices.ContainsFunc(pod.Containers, named), "containerName")
		require(len(codes.Values) > 0 && slices.IsSorted(codes.Values) && distinct, "values")
		require(!in || !slices.Contains(codes.Values, 0), "values")
	}
	return errors.Join(faults...)
}

// accept returns the job in a manifest, if the API server would take it.
func accept(text string) (*batch.Job, error) {
	job, err := decode(text)
	if err != nil {
		return nil, err
	}
	return job, validate(job)
}

// mistakes are edits that spoil the manifest, each with a word of the error that it must cause.
var mistakes = []struct{ old, new, word string }{
	{"backoffLimitPerIndex:", "backofLimitPerIndex:", "backofLimitPerIndex"},
	{"workingDir:", "workingdir:", "workingdir"},
	{"onExitCodes:", "onExitCode:", "onExitCode"},
	{"parallelism: 16", "parallelism: 16\n  parallelism: 8", "parallelism"},
	{"parallelism: 16", "parallelism: many", "parallelism"},
	{`status: "True"`, "status: True", "status"},
	{`status: "True"`, `status: "true"`, "status"},
	{"apiVersion: batch/v1", "apiVersion: batch/v2", "ersion"},
	{"completions: 16", "", "completions"},
	{"completionMode: Indexed", "", "backoffLimitPerIndex"},
	{"backoffLimitPerIndex: 2", "backoffLimitPerIndex: -1", "backoffLimitPerIndex"},
	{"backoffLimitPerIndex: 2", "backoffLimit: 2", "action"},
	{"backoffLimitPerIndex: 2", "maxFailedIndexes: 2", "maxFailedIndexes"},
	{"parallelism: 16", "podReplacementPolicy: TerminatingOrFailed", "podReplacementPolicy"},
	{"restartPolicy: Never", "restartPolicy: OnFailure", "restartPolicy"},
	{"action: Ignore", "action: Retry", "action"},
	{"- action: FailIndex", "#", "OnPodConditions"},
	{"containerName: quorate", "containerName: other", "containerName"},
	{"operator: In", "operator: Among", "operator"},
	{"[2, 3]", "[3, 2]", "values"},
	{"[2, 3]", "[2, 2]", "values"},
	{"[2, 3]", "[0, 2]", "values"},
	{"[2, 3]", "[]", "values"},
	{"{ name: data,", "{ name: other,", "volumeMounts"},
}

// checkMistakes expects a judge of manifests to refuse each of the mistakes.
func checkMistakes(t *testing.T, judge func(manifest string) error) {
	t.Helper()
	for _, m := range mistakes {
		err := judge(edit(t, manifest(t), m.old, m.new))
		if err == nil || !strings.Contains(err.Error(), m.word) {
			t.Errorf("%q in place of %q gives the error %v, want one about %s", m.new, m.old, err, m.word)
		}
	}
}

func theJob(t *testing.T) *batch.Job {
	t.Helper()
	job, err := accept(manifest(t))
	must(t, err)
	return job
}

func TestJobIsValid(t *testing.T) {
	job := theJob(t)
	if job.Kind != "Job" || *job.Spec.Completions != parts {
		t.Errorf("the manifest is a %s of %d parts", job.Kind, *job.Spec.Completions)
	}
	checkMistakes(t, func(text string) error {
		_, err := accept(text)
		return err
	})
}

func TestJobRunsAsTheUserOfTheImage(t *testing.T) {
	security := theJob(t).Spec.Template.Spec.SecurityContext
	line := fmt.Sprintf("\nUSER %d:%d\n", *security.RunAsUser, *security.FSGroup)
	if !strings.Contains(read(t, repository, "Containerfile"), line) {
		t.Errorf("the Containerfile lacks the line %q", line)
	}
}

// An ending is how a pod has failed.
type ending struct {
	evicted bool
	status  int32
}

// policyCases say what the manual promises for each ending.
var policyCases = map[ending]batch.PodFailurePolicyAction{
	{evicted: true, status: 130}: batch.PodFailurePolicyActionIgnore,
	{evicted: true, status: 137}: batch.PodFailurePolicyActionIgnore,
	{evicted: true, status: 2}:   batch.PodFailurePolicyActionIgnore, // its volume went first
	{status: 2}:                  batch.PodFailurePolicyActionFailIndex,
	{status: 3}:                  batch.PodFailurePolicyActionFailIndex,
	{status: 130}:                batch.PodFailurePolicyActionCount,
	{status: 137}:                batch.PodFailurePolicyActionCount,
}

// action is what the job controller does about an ending. The first rule that matches decides.
func action(job *batch.Job, end ending) batch.PodFailurePolicyAction {
	disrupted := func(p batch.PodFailurePolicyOnPodConditionsPattern) bool {
		return p.Type == core.DisruptionTarget && (p.Status == core.ConditionTrue || p.Status == "")
	}
	for _, rule := range job.Spec.PodFailurePolicy.Rules {
		if end.evicted && slices.ContainsFunc(rule.OnPodConditions, disrupted) {
			return rule.Action
		}
		codes := rule.OnExitCodes
		if codes != nil && slices.Contains(codes.Values, end.status) == (codes.Operator == batch.PodFailurePolicyOnExitCodesOpIn) {
			return rule.Action
		}
	}
	return batch.PodFailurePolicyActionCount
}

func TestJobRetriesOnlyWhatMayEndOtherwise(t *testing.T) {
	job := theJob(t)
	for end, want := range policyCases {
		if got := action(job, end); got != want {
			t.Errorf("%+v leads to %s, want %s", end, got, want)
		}
	}
	if *job.Spec.BackoffLimitPerIndex == 0 {
		t.Error("an ending that is counted would never be retried")
	}
}
