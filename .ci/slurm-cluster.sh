# One-node Slurm clusters on the loopback address, for .ci/slurm to source. All that they need and
# write is in the temporary folder $HERE: Debian's packages are unpacked there, not installed, so no
# service is started or enabled, and the machine's own Slurm, munge and MariaDB are left alone.

PACKAGES=(
    slurmctld slurmd slurmdbd slurm-client slurm-wlm-basic-plugins slurm-wlm-mysql-plugin munge
    mariadb-server-core mariadb-client-core libnss-wrapper iproute2
)
# The seconds in which a daemon must answer, and those in which it must stop.
STARTUP=60
SHUTDOWN=10

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# within SECONDS COMMAND...: try the command until it succeeds or the time is up.
within() {
    local deadline=$((SECONDS + $1))
    until "${@:2}" &>/dev/null; do
        ((SECONDS < deadline)) || return 1
        sleep 0.3
    done
}

# step WHAT COMMAND...: run it, and show its output if it fails. A signal need not wait for it.
step() {
    timeout 300 "${@:2}" &>"$HERE/step.log" &
    wait $! || fail "could not $1:"$'\n'"$(tail -n 20 "$HERE/step.log")"
}

prepare() {
    command -v apt-get >/dev/null || fail "needs Debian's apt-get, to fetch Slurm"
    # Not in $TMPDIR: a socket's path has at most 107 bytes, and slurm.conf takes no spaces.
    HERE="$(mktemp -d /tmp/riskbounds-slurm.XXXXXX)"
    trap stop EXIT
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 143' TERM
    # These could lead to another cluster. The mark below passes to all that starts from here on.
    unset "${!SLURM@}" "${!SBATCH_@}" "${!SRUN_@}" "${!SQUEUE_@}" "${!SACCT_@}" "${!SCANCEL_@}" \
        "${!SINFO_@}" "${!SNAKEMAKE_@}"
    export RISKBOUNDS_CLUSTER="$HERE" TMPDIR="$HERE/tmp"
    mkdir "$TMPDIR"
    ulimit -c 0 # a daemon that crashes would leave its memory in the checkout

    unpack_packages
    # Slurm binds either to every address or to that of the host's name, so it is told a name
    # that stands for the loopback address.
    echo "127.0.0.1 localhost" >"$HERE/hosts"
    LIBRARIES="$(dirname "$HERE"/root/usr/lib/*/slurm-wlm)"
    OURS=(
        env "LD_LIBRARY_PATH=$LIBRARIES/slurm-wlm:$LIBRARIES:${LIBRARIES/\/usr/}"
        "LD_PRELOAD=$LIBRARIES/libnss_wrapper.so"
        NSS_WRAPPER_HOSTNAME=localhost "NSS_WRAPPER_HOSTS=$HERE/hosts"
    )
    SS="$(find "$HERE/root" -type f -path '*/bin/ss')"
    stop_if_killed

    # --force, since munged wants a socket that all can reach, and this folder is ours alone.
    step "make a key" "${OURS[@]}" "$SBIN/mungekey" --keyfile="$HERE/munge.key"
    daemon "$HERE/munged.log" "$SBIN/munged" --foreground --force --socket="$HERE/munge.socket" \
        --key-file="$HERE/munge.key" --pid-file="$HERE/munge.pid" --seed-file="$HERE/munge.seed"
    await "$HERE/munged.log" test -S "$HERE/munge.socket"
}

unpack_packages() {
    mkdir -p "$HERE"/apt/{lists,archives}/partial
    local package program apt=(
        apt-get -qq -o "Dir::State::Lists=$HERE/apt/lists" -o "Dir::Cache=$HERE/apt"
        -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3
    )
    step "list Debian's packages" "${apt[@]}" update
    step "fetch Slurm" "${apt[@]}" install --download-only --reinstall --no-install-recommends \
        "${PACKAGES[@]}"
    for package in "$HERE"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$HERE/root"
    done
    # A daemon learns its role from its name, which Debian's installation would give it by a link.
    SBIN="$HERE/root/usr/sbin"
    for program in "$SBIN"/*-wlm; do
        [[ ! -e $program ]] || mv "$program" "${program%-wlm}"
    done
}

# daemon LOG COMMAND...: start it where Ctrl-C does not reach, so that `stop` can still cancel jobs.
daemon() {
    setsid --fork "${OURS[@]}" "${@:2}" &>"$1" </dev/null
}

# await LOG COMMAND...: wait for the daemon of that log, until the command succeeds.
await() {
    within $STARTUP "${@:2}" || fail "no answer in $STARTUP s; $1 ends:"$'\n'"$(tail -n 20 "$1")"
}

sockets() {
    "${OURS[@]}" "$SS" --no-header --numeric --processes "$@"
}

# Set $PORT to a free port below those that the kernel hands out, and never to the same one twice.
next_port() {
    PORT=$((${PORT:-$((20000 + RANDOM % 10000))} + 1))
    [[ -z "$(sockets --all --tcp "sport = :$PORT")" ]] || next_port
}

# start_cluster NAME: with NAME `accounting` it has a database. Its commands are in $HERE/NAME/bin.
start_cluster() {
    local folder="$HERE/$1" command
    mkdir -p "$folder"/{bin,state,spool}
    # The executor drops SLURM_CONF before it calls srun, so each command sets it for itself.
    for command in sacct sacctmgr sbatch scancel scontrol sinfo squeue srun sshare; do
        printf '#!/bin/sh\nexec %s "$@"\n' \
            "${OURS[*]} SLURM_CONF=$folder/slurm.conf $HERE/root/usr/bin/$command" \
            >"$folder/bin/$command"
        chmod +x "$folder/bin/$command"
    done
    configure "$folder"
    [[ $1 != accounting ]] || start_accounting "$folder"
    daemon "$folder/slurmctld.log" "SLURM_CONF=$folder/slurm.conf" "$SBIN/slurmctld" -D
    daemon "$folder/slurmd.log" "SLURM_CONF=$folder/slurm.conf" "$SBIN/slurmd" -D \
        -d "$SBIN/slurmstepd"
    await "$folder/slurmctld.log" "$folder/bin/sinfo"
    await "$folder/slurmd.log" is_idle "$folder"
}

is_idle() {
    [[ "$("$1/bin/sinfo" --noheader --format=%T)" == idle ]]
}

# The lines that slurm.conf and slurmdbd.conf share.
common_settings() {
    cat <<END
SlurmUser=$(id -un)
PluginDir=$LIBRARIES/slurm-wlm
AuthType=auth/munge
AuthInfo=socket=$HERE/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
END
}

configure() {
    next_port
    local controller=$PORT
    next_port
    cat >"$1/slurm.conf" <<END
$(common_settings)
ClusterName=${1##*/}
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller
SlurmctldPidFile=$1/slurmctld.pid
StateSaveLocation=$1/state
SlurmdUser=$(id -un)
SlurmdPort=$PORT
SlurmdPidFile=$1/slurmd.pid
SlurmdSpoolDir=$1/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
KillWait=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
# Whatever the machine has, the node takes four jobs of the size that the rules ask for.
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES
END
    # No cgroup is used, but the plugin for version 2 would ask systemd for one all the same.
    echo CgroupPlugin=cgroup/v1 >"$1/cgroup.conf"
}

# Start MariaDB and slurmdbd, and give the user the account without which no job is taken.
start_accounting() {
    local password database=(--no-defaults "--basedir=$HERE/root/usr" "--datadir=$1/database")
    password="$(</proc/sys/kernel/random/uuid)"
    echo "CREATE USER slurm@'127.0.0.1' IDENTIFIED BY '$password';
        GRANT ALL ON slurm_acct_db.* TO slurm@'127.0.0.1';" >"$1/user.sql"
    step "make a database" "${OURS[@]}" "$HERE/root/usr/bin/mariadb-install-db" "${database[@]}" \
        --skip-test-db --skip-name-resolve --innodb-log-file-size=8M
    next_port
    local storage=$PORT
    daemon "$1/mariadbd.log" "$SBIN/mariadbd" "${database[@]}" --user="$(id -un)" \
        --bind-address=127.0.0.1 --port=$storage --socket="$1/mariadbd.socket" \
        --init-file="$1/user.sql" --skip-name-resolve --innodb-log-file-size=8M
    await "$1/mariadbd.log" grep "ready for connections" "$1/mariadbd.log"

    next_port
    install --mode=600 /dev/stdin "$1/slurmdbd.conf" <<END
$(common_settings)
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort=$PORT
PidFile=$1/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort=$storage
StorageUser=slurm
StoragePass=$password
END
    cat >>"$1/slurm.conf" <<END
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=$PORT
AccountingStoragePass=$HERE/munge.socket
AccountingStorageEnforce=associations
END
    daemon "$1/slurmdbd.log" "SLURM_CONF=$1/slurm.conf" "$SBIN/slurmdbd" -D
    await "$1/slurmdbd.log" "$1/bin/sacctmgr" --immediate add cluster "${1##*/}"
    step "add an account" "$1/bin/sacctmgr" --immediate add account risk
    step "add the user" "$1/bin/sacctmgr" --immediate add user "$(id -un)" DefaultAccount=risk
}

# Print the ids of our processes: those with the mark, and those with a socket in our folder, since
# slurmstepd writes its title over its environment.
our_processes() (
    unset RISKBOUNDS_CLUSTER
    {
        grep -lsxzF "RISKBOUNDS_CLUSTER=$HERE" /proc/[0-9]*/environ | cut -d/ -f3
        [[ -z "${SS:-}" ]] || sockets --listening --unix | grep -F "$HERE/" | grep -oP 'pid=\K\d+'
    } | sort -u || true
)

# Add our TCP and UDP listeners to $HERE/listeners, and fail if one is not on the loopback address.
check_listeners() {
    sockets --listening --tcp --udp | grep -Ff <(our_processes | sed 's/.*/pid=&,/') \
        >>"$HERE/listeners" || true
    local open
    open="$(awk '$5 !~ /^(127\.0\.0\.1|\[::1\]):/' "$HERE/listeners")"
    [[ -z "$open" ]] || fail "listening beyond the loopback address:"$'\n'"$open"
}

# end_processes SIGNAL: send it to our processes, and succeed if there were none.
end_processes() {
    local left
    left="$(our_processes)"
    [[ -z "$left" ]] || { kill "-$1" $left; return 1; }
}

has_no_jobs() {
    [[ -z "$(timeout 2 "$1/squeue" --noheader)" ]]
}

stop() {
    local status=$? commands
    set +e
    trap '' HUP INT TERM PIPE
    for commands in "$HERE"/*/bin; do
        timeout 2 "$commands/scancel" --partition=main &>/dev/null &&
            within $SHUTDOWN has_no_jobs "$commands"
    done
    within $SHUTDOWN end_processes TERM || within $SHUTDOWN end_processes KILL ||
        { echo "${0##*/}: could not stop" $(our_processes) >&2; status=1; }
    rm -rf "$HERE"
    exit $status
}

# SIGKILL runs no trap, so a process of ours waits for this script's end, and then calls `stop`.
stop_if_killed() {
    local waiter='tail --pid=$0 --follow /dev/null && exec env -u RISKBOUNDS_CLUSTER bash -c "$1"'
    setsid --fork bash -c "$waiter" $$ "$(declare -f; declare -p HERE OURS SS SHUTDOWN); stop" \
        &>/dev/null </dev/null
}
