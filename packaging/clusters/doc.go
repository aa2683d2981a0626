// Package clusters tests the recipes for Slurm and Kubernetes as docs/sweeps.md
// prints them. It is a module of its own, to keep k8s.io out of Quorate's.
package clusters
