# "make help" lists the targets.

GO       ?= go
PACKAGES ?= ./...
PREFIX   ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
VERSION  := $(shell test -e .git && git describe --tags --always --dirty 2>/dev/null)
RANKS    ?= $(shell scripts/cores.sh)

# Which MPI and HDF5: "system" (pkg-config's mpi-c and hdf5-mpi), "mpich" (Debian's) or "site".
MPI ?= system
ifeq ($(MPI),mpich)
  TAGS         := siteflags
  AMRNS_MPIRUN ?= mpirun.mpich
  # The shell expands these when a command runs, which is after the packages have been installed.
  WITH_FLAGS   := CGO_CFLAGS="-O2 $$(pkg-config --cflags mpich hdf5-mpich)" \
                  CGO_LDFLAGS="$$(pkg-config --libs-only-L --libs-only-l mpich hdf5-mpich)"
else ifeq ($(MPI),site)
  TAGS         := siteflags
  CGO_CFLAGS   ?= -O2 $(if $(HDF5_DIR),-I$(HDF5_DIR)/include)
  CGO_LDFLAGS  ?= $(if $(HDF5_DIR),-L$(HDF5_DIR)/lib -Xlinker -rpath=$(HDF5_DIR)/lib) -lhdf5
  ifeq ($(origin CC),default)
    CC := mpicc
  else ifeq ($(origin CC),environment)
    CC := $(shell scripts/mpi-compiler.sh '$(CC)' $(CGO_CFLAGS) $(CGO_LDFLAGS))
  endif
  export CC CGO_CFLAGS CGO_LDFLAGS
else ifneq ($(MPI),system)
  $(error MPI is "$(MPI)", but must be system, mpich or site)
endif
AMRNS_MPIRUN ?= mpirun
# Through GOFLAGS the tag also reaches the builds that tests start. Go's own version stamp is off
# because it fails in a clone that belongs to another user.
GOFLAGS     := $(strip $(shell $(GO) env GOFLAGS 2>/dev/null) -buildvcs=false $(addprefix -tags=,$(TAGS)))
CGO_ENABLED := 1
export GO GOFLAGS CGO_ENABLED AMRNS_MPIRUN

BINARY  := bin/amrns-mpi
DIST    := dist
KERNELS := $(wildcard internal/kernel/generated*)
GO_TEST := $(WITH_FLAGS) $(GO) test -timeout 30m
ARCHIVE  = amrns-$(or $(VERSION),unversioned)-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)

GOLANGCI_VERSION := v2.15.0
GOLANGCI         := bin/tools/$(GOLANGCI_VERSION)/golangci-lint
APIDIFF_VERSION  := v0.0.0-20261211212107-2c960c75c82f
APIDIFF          := bin/tools/$(APIDIFF_VERSION)/apidiff
PROMISED_API     := api/190446f.zip
LIBRARY          := github.com/amrns/amrns/pkg
sources = $(shell find . -type f \( $(1) \) -not -path './.git/*' -not -path './dist/*' -not -path './vendor/*')

.PHONY: build run install uninstall dist test test-python test-yt test-paraview test-slurm test-nodes test-mpich test-install \
        test-generated test-api vet lint lint-go lint-scripts tools generate packages packages-ci clean help

build: packages ## Build bin/amrns-mpi
	$(WITH_FLAGS) $(GO) build -ldflags '-X github.com/amrns/amrns/cmd/amrns-mpi/internal/version.stamp=$(VERSION)' -o $(BINARY) ./cmd/amrns-mpi

run: build ## Run a cylinder's wake on every core, or on RANKS
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
	OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo \
	$(AMRNS_MPIRUN) -n $(RANKS) $(BINARY) run cylinder-wake --out out/demo --overwrite \
	--set amr.max_level=1 --set 'amr.vorticity=[60]' --set time.end=4

# The shell does not expand the tilde of "PREFIX=~/x" in all cases, and quotes keep it from doing so here.
BINDIR = $(DESTDIR)$(if $(filter ~/%,$(firstword $(PREFIX))),$(subst ~,$(HOME),$(PREFIX)),$(PREFIX))/bin

install: build ## Put the binary in PREFIX/bin (default: ~/.local, or /usr/local for root)
	mkdir -p "$(BINDIR)"
	install -m 755 $(BINARY) "$(BINDIR)/amrns-mpi"

uninstall: ## Remove it again
	rm -f "$(BINDIR)/amrns-mpi"

dist: build ## Pack the binary, manual, cases and job scripts into dist/
	rm -rf bin/$(ARCHIVE)
	mkdir -p bin/$(ARCHIVE)/bin "$(DIST)"
	cp $(BINARY) bin/$(ARCHIVE)/bin
	cp -R $(wildcard README.md CITATION.cff LICENSE docs cases bench deploy) bin/$(ARCHIVE)
	find bin/$(ARCHIVE) -name '*.go' -delete
	tar -C bin -czf "$(DIST)/$(ARCHIVE).tar.gz" $(ARCHIVE)
	rm -rf bin/$(ARCHIVE)

test: packages ## Run the tests, with real MPI ranks
	$(GO_TEST) $(PACKAGES)

test-yt test-paraview: test-%: packages ## Open plot files in yt; in ParaView
	@scripts/packages.sh $*
	$(GO_TEST) -tags '$(TAGS) $*' ./cmd/amrns-mpi/internal/plotfile

test-python: packages ## Open exported files in NumPy and xarray, and run the examples of docs/python.md
	@scripts/packages.sh python
	$(GO_TEST) -tags '$(TAGS) python' -run Python ./cmd/amrns-mpi ./cmd/amrns-mpi/internal/export

test-slurm: build ## Run the job scripts under private Slurm daemons on loopback
	@scripts/packages.sh slurm
	AMRNS="$(CURDIR)/$(BINARY)" $(GO_TEST) -tags '$(TAGS) slurm' -count=1 -parallel=4 ./deploy/slurm

test-nodes: build ## Run mpirun and Slurm across hosts made of namespaces, and lose some of them; needs root
	@scripts/packages.sh slurm nodes
	AMRNS="$(CURDIR)/$(BINARY)" $(GO_TEST) -tags '$(TAGS) nodes' -count=1 -parallel=3 ./deploy/slurm

test-mpich: ## Test the MPI and HDF5 layers with MPICH, and compare a run's checksum with Open MPI's
	$(MAKE) build
	$(MAKE) MPI=mpich AMRNS_MPIRUN=mpirun.mpich BINARY=bin/amrns-mpich PACKAGES='./pkg/comm ./internal/store ./pkg/checkpoint' build test
	scripts/test-mpich.sh $(BINARY) bin/amrns-mpich

test-install: packages ## Try "make install", "make dist", "go install" and a build without internet
	@scripts/packages.sh git
	scripts/test-install.sh
	scripts/test-offline.sh

vet: packages ## Run go vet, and check that the portable kernels build for arm64
	$(WITH_FLAGS) $(GO) vet $(PACKAGES)
	GOARCH=arm64 CGO_ENABLED=0 $(GO) vet ./internal/kernel

lint: lint-go lint-scripts ## Lint Go (tests too), shell and Python

lint-go: packages $(GOLANGCI)
	$(GOLANGCI) run $(PACKAGES)

lint-scripts:
	@scripts/packages.sh lint
	shellcheck --external-sources .ci/run $(call sources,-name '*.sh' -o -name '*.sbatch')
	flake8 --max-line-length 120 $(call sources,-name '*.py')
	mypy --strict --no-site-packages --ignore-missing-imports --cache-dir bin/mypy $(call sources,-name '*.py')

tools: $(GOLANGCI) $(APIDIFF)

# A linter runs for seconds and compiles for minutes, so it is built without optimization.
$(GOLANGCI):
	@scripts/go-version.sh
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" $(GO) install -gcflags='all=-N -l -dwarf=false' -ldflags='-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

$(APIDIFF):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# apidiff exits with 0 whatever it finds, so its report must be empty.
test-api: packages $(APIDIFF) ## Check that pkg/ still serves the Go programs that were written for it
	$(WITH_FLAGS) $(APIDIFF) -m -incompatible $(PROMISED_API) $(LIBRARY) >bin/api-changes.txt
	@! grep . bin/api-changes.txt || { echo "pkg/ has changed incompatibly since $(PROMISED_API)" >&2; exit 1; }

generate: ## Write the kernels again from their generator
	$(GO) generate ./internal/kernel

test-generated: $(GOLANGCI) ## Lint that generator, and check that the kernels are what it writes
	cd internal/kernel/gen && "$(CURDIR)/$(GOLANGCI)" run
	cat $(KERNELS) >bin/kernels.txt
	$(GO) generate ./internal/kernel
	cat $(KERNELS) | cmp - bin/kernels.txt

packages:
	@scripts/packages.sh $(MPI)

packages-ci:
	@scripts/packages.sh system git lint yt python slurm nodes mpich

clean: ## Remove what was built
	rm -rf bin dist

help:
	@awk -F ':.*## ' '/^[a-z].*## / { printf "%-24s %s\n", $$1, $$2 }' Makefile
