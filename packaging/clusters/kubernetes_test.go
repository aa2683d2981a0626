//go:build linux

package clusters

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
)

var withKubernetes = flag.Bool("kubernetes", false, "give the job to a private API server; etcd, kube-apiserver and kube-controller-manager must be on the PATH")

const (
	jobsPath = "/apis/batch/v1/namespaces/default/jobs"
	podsPath = "/api/v1/namespaces/default/pods"
)

// TestKubernetes holds the rules of job_test.go against the real ones. It plays the kubelet itself.
func TestKubernetes(t *testing.T) {
	if !*withKubernetes {
		t.Skip("needs -kubernetes")
	}
	k := startKubernetes(t)
	checkMistakes(t, func(text string) error {
		_, err := k.call("POST", jobsPath+"?fieldValidation=Strict&dryRun=All", "yaml", text)
		return err
	})
	k.send(t, "POST", jobsPath+"?fieldValidation=Strict", "yaml", manifest(t))

	// Each ending befalls the first pod of an index of its own.
	var endings []ending
	firstPods := make([]string, parts)
	for end := range policyCases {
		index := len(endings)
		firstPods[index] = k.awaitPod(t, index, "").Name
		k.endPod(t, firstPods[index], end)
		endings = append(endings, end)
	}
	var givenUp int32
	for index, end := range endings {
		if policyCases[end] == batch.PodFailurePolicyActionFailIndex {
			givenUp++
			continue
		}
		next := k.awaitPod(t, index, firstPods[index])
		counted := next.Annotations[batch.JobIndexFailureCountAnnotation] != "0"
		if counted != (policyCases[end] == batch.PodFailurePolicyActionCount) {
			t.Errorf("%+v is counted: %v", end, counted)
		}
		k.endPod(t, next.Name, ending{})
	}
	for index := len(endings); index < parts; index++ {
		k.endPod(t, k.awaitPod(t, index, "").Name, ending{})
	}

	// The job can end only if it has started no further pod for the parts that it should give up.
	var job batch.Job
	await(t, "the end of the job", pollTime, func() bool {
		k.get(t, jobsPath+"/sweep", &job)
		return slices.ContainsFunc(job.Status.Conditions, func(c batch.JobCondition) bool { return c.Type == batch.JobFailed })
	})
	if job.Status.Succeeded != parts-givenUp {
		t.Errorf("%d parts have succeeded, want all but %d", job.Status.Succeeded, givenUp)
	}
}

// awaitPod returns the pod of an index, other than the one that is named.
func (k *kubernetes) awaitPod(t *testing.T, index int, except string) core.Pod {
	t.Helper()
	var pods core.PodList
	found := -1
	await(t, fmt.Sprint("a pod for index ", index), pollTime, func() bool {
		pods = core.PodList{}
		k.get(t, podsPath, &pods)
		found = slices.IndexFunc(pods.Items, func(p core.Pod) bool {
			return p.Annotations[batch.JobCompletionIndexAnnotation] == strconv.Itoa(index) && p.Name != except
		})
		return found >= 0
	})
	return pods.Items[found]
}

// endPod reports that a pod runs, evicts it if the ending says so, and reports its exit status.
func (k *kubernetes) endPod(t *testing.T, name string, end ending) {
	t.Helper()
	path := podsPath + "/" + name
	k.send(t, "PATCH", path+"/status", "merge-patch+json", `{"status": {"phase": "Running"}}`)
	if end.evicted {
		k.send(t, "POST", path+"/eviction", "json", fmt.Sprintf(`{"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": %q}}`, name))
	}
	phase := core.PodFailed
	if end.status == 0 {
		phase = core.PodSucceeded
	}
	k.send(t, "PATCH", path+"/status", "merge-patch+json", fmt.Sprintf(
		`{"status": {"phase": %q, "containerStatuses": [{"name": "quorate", "state": {"terminated": {"exitCode": %d}}}]}}`, phase, end.status))
}
