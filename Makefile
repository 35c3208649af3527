# Every target sets up .venv first. A sourced ROS is used; without one, ROS comes as wheels.

# A sourced ROS works only with the Python that it was built for, which may not be first on PATH.
has_rclpy = $(shell $(1) -c 'import rclpy' 2>/dev/null && echo $(1))
PYTHON ?= $(or $(and $(ROS_DISTRO),$(call has_rclpy,/usr/bin/python3)),python3)
VENV ?= .venv
OUT ?= out/$@
SCENARIO ?= obstacle_avoidance
WORKERS ?= 3

PY := $(VENV)/bin/python
INSTALL := $(PY) -m pip install --quiet --disable-pip-version-check
SOURCED := $(and $(ROS_DISTRO),$(call has_rclpy,$(PYTHON)),$(ROS_DISTRO))
# A file here for each finished step. Sourcing another ROS, or none, makes the environment anew.
DONE := $(VENV)/done-$(or $(SOURCED),wheels)
ROS := $(if $(SOURCED),,$(DONE)/ros)

.PHONY: demo test lint bench bench-speed

demo: $(DONE)/bags
	@$(if $(ROS),$(MAKE) --no-print-directory --silent $(ROS) || true)
	@if $(PY) -c 'import rclpy' 2>/dev/null; then \
	    $(PY) -m stsafe_ros run "$(SCENARIO)" --out "$(OUT)"; \
	else \
	    echo "No ROS 2 binaries could be installed on this platform: falling back to 'stsafe sim'."; \
	    $(PY) -m stsafe_ros sim "$(SCENARIO)" --out "$(OUT)"; \
	fi

test: lint $(DONE)/mujoco
	$(PY) -m pytest -n $(WORKERS) --dist worksteal

lint: $(DONE)/test $(ROS)
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

bench: $(DONE)/bench
	$(PY) -m benchmarks.compare --out "$(OUT)" --workers $(WORKERS)
	@$(MAKE) --no-print-directory bench-speed OUT="$(OUT)"
	$(PY) -m benchmarks.memory --out "$(OUT)"
	$(PY) -m benchmarks.safety --out "$(OUT)" --profile paper
	$(PY) -m benchmarks.safety --out "$(OUT)"
	$(PY) -m benchmarks.faults

bench-speed: $(DONE)/bench
	$(PY) -m benchmarks.speed --out "$(OUT)"
	$(PY) -m benchmarks.scaling --out "$(OUT)"

$(DONE)/venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || \
	    { echo "Python 3.10 or later is needed: make PYTHON=/path/to/python"; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || \
	    { echo "Python's venv module is missing: sudo apt install python3-venv"; exit 1; }
	@echo "Creating $(VENV)$(if $(SOURCED), on the sourced ROS $(SOURCED))"
	@$(PYTHON) -m venv $(if $(wildcard $(VENV)/pyvenv.cfg),--clear) \
	    $(if $(SOURCED),--system-site-packages) $(VENV)
	@$(INSTALL) 'pip>=23'
	@mkdir -p $(DONE) && touch $(VENV)/COLCON_IGNORE $@

$(addprefix $(DONE)/,ros bags test mujoco bench): $(DONE)/%: $(DONE)/venv setup.py
	@echo "Installing stsafe_ros[$*]"
	@$(INSTALL) --editable '.[$*]'
	@touch $@

.NOTPARALLEL:
