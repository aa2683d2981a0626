# An image of quorate for the Kubernetes job in docs/sweeps.md. It takes a static binary:
#
#   CGO_ENABLED=0 GOOS=linux go build -trimpath ./cmd/quorate
#   podman build -f Containerfile -t quorate .

# The job needs a shell to work out the number of its part. Quorate itself needs nothing.
ARG BASE=busybox:stable
FROM ${BASE}

ARG BINARY=quorate
COPY ${BINARY} /usr/local/bin/quorate
COPY LICENSE /usr/share/doc/quorate/LICENSE

# Kubernetes can tell that a user is not root only from a number.
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/usr/local/bin/quorate"]
CMD ["help"]
