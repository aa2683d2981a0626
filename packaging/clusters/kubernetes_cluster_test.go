//go:build linux

package clusters

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// kubeconfig takes the server's address and a token.
const kubeconfig = `apiVersion: v1
kind: Config
current-context: test
clusters: [{ name: test, cluster: { server: %q, certificate-authority: apiserver.crt } }]
users: [{ name: test, user: { token: %q } }]
contexts: [{ name: test, context: { cluster: test, user: test } }]
`

// A kubernetes is a private API server on loopback, with the controller of jobs and no nodes.
type kubernetes struct {
	address string
	token   string
	client  *http.Client
}

func startKubernetes(t *testing.T) *kubernetes {
	t.Helper()
	folder := t.TempDir()
	start := func(program, args string) {
		cmd := exec.Command(program, strings.Fields(args)...)
		cmd.Dir, cmd.Env = folder, []string{} // no variable may lead to another cluster
		startDaemon(t, cmd)
	}

	clientPort, peerPort := freePorts(t)
	etcd, peer := fmt.Sprint("http://127.0.0.1:", clientPort), fmt.Sprint("http://127.0.0.1:", peerPort)
	start("etcd", fmt.Sprintf(`--listen-client-urls=%s --advertise-client-urls=%[1]s
		--listen-peer-urls=%s --initial-advertise-peer-urls=%[2]s --initial-cluster=default=%[2]s`, etcd, peer))

	port, _ := freePorts(t)
	k := &kubernetes{address: fmt.Sprint("https://127.0.0.1:", port), token: rand.Text()}
	write(t, folder, "tokens.csv", k.token+",test,test,system:masters\n")
	write(t, folder, "accounts.key", privateKey(t))
	start("kube-apiserver", fmt.Sprintf(`--etcd-servers=%s --bind-address=127.0.0.1 --secure-port=%d
		--advertise-address=127.0.0.1 --endpoint-reconciler-type=none --cert-dir=.
		--token-auth-file=tokens.csv --authorization-mode=RBAC --disable-admission-plugins=ServiceAccount
		--service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key
		--service-account-issuer=%s`, etcd, port, k.address))
	await(t, "the API server", pollTime, func() bool {
		certificate, _ := os.ReadFile(filepath.Join(folder, "apiserver.crt")) // the server makes it as it starts
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(certificate)
		k.client = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}, Timeout: patience}
		_, err := k.call("GET", "/api/v1/namespaces/default", "", "")
		return err == nil
	})

	write(t, folder, "kubeconfig", fmt.Sprintf(kubeconfig, k.address, k.token))
	start("kube-controller-manager", "--kubeconfig=kubeconfig --controllers=job --leader-elect=false --secure-port=0")
	return k
}

func privateKey(t *testing.T) string {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))
}

// call makes a request whose body has the type application/kind. A refusal is an error.
func (k *kubernetes) call(method, path, kind, body string) ([]byte, error) {
	request, err := http.NewRequest(method, k.address+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+k.token)
	request.Header.Set("Content-Type", "application/"+kind)
	response, err := k.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s: %s", response.Status, answer)
	}
	return answer, err
}

func (k *kubernetes) send(t *testing.T, method, path, kind, body string) {
	t.Helper()
	_, err := k.call(method, path, kind, body)
	must(t, err)
}

func (k *kubernetes) get(t *testing.T, path string, object any) {
	t.Helper()
	answer, err := k.call("GET", path, "", "")
	must(t, err)
	must(t, json.Unmarshal(answer, object))
}
