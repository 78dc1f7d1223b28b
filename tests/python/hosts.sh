#!/bin/bash
# Test hosts n1, n2, ... as namespaces of this machine. It needs root, iproute2 and util-linux.
#
#   hosts.sh up COUNT | down | cut HOST | mend HOST | on HOST COMMAND...
#   hosts.sh HOST WORDS...      as the remote shell of mpirun and mpiexec
#
# Each host has its own network, name, processes, /dev/shm and /tmp. Of the machine's /tmp it sees the
# folders in SHARE. HOSTS_DIR is one of them, and takes this script's files. Launchers run on the host
# `login`, which has the bridge and sees the machine's processes, so that it can enter the others.
# There is no route out and no name server.
set -eu
folder=$HOSTS_DIR
# Hosts that nobody takes down end by themselves after so many seconds.
lifetime=7200

first_process() { cat "$folder/$1.pid"; }

on() {
    local host=$1 namespaces=(--net --uts --mount --ipc)
    shift
    [ "$host" = login ] || namespaces+=(--pid)
    exec nsenter --target "$(first_process "$host")" "${namespaces[@]}" --wdns="$PWD" "$@"
}

ip_on() { nsenter --target "$(first_process "$1")" --net ip "${@:2}"; }

# Starts a host. Further arguments are options of unshare.
boot() {
    local host=$1
    setsid unshare --net --uts --mount --ipc --fork --kill-child "${@:2}" bash -ec "
        hostname $host
        ip link set lo up
        mount -t tmpfs none /dev/shm
        mount -t sysfs none /sys
        mount --bind $folder/etc-hosts /etc/hosts
        mount --bind $folder/nsswitch /etc/nsswitch.conf
        mount -t tmpfs none /mnt
        for shared in $SHARE; do
            mkdir -p /mnt\${shared#/tmp}
            mount --bind \$shared /mnt\${shared#/tmp}
        done
        cd /
        mount --rbind /mnt /tmp
        touch $folder/$host.ready
        [ $host != login ] || exec sleep $lifetime
        # As the first process of the host, this shell collects its orphans while it waits.
        sleep $lifetime & wait \$!" </dev/null >"$folder/$host.log" 2>&1 &
    for _ in $(seq 400); do
        [ ! -e "$folder/$host.ready" ] || break
        sleep 0.05
    done
    pgrep --parent $! >"$folder/$host.pid"
}

up() {
    printf '%s: files\n' hosts passwd group >"$folder/nsswitch"
    printf '127.0.0.1 localhost\n10.77.0.254 login\n' >"$folder/etc-hosts"
    for number in $(seq "$1"); do echo "10.77.0.$number n$number" >>"$folder/etc-hosts"; done
    boot login
    ip_on login link add test0 address 02:00:00:00:00:fe type bridge
    ip_on login address add 10.77.0.254/24 dev test0
    ip_on login link set test0 up
    for number in $(seq "$1"); do
        local host=n$number
        boot "$host" --pid --mount-proc
        ip_on login link add "$host" type veth peer name test0 netns "$(first_process "$host")"
        ip_on login link set "$host" master test0 up
        ip_on "$host" link set test0 address "02:00:00:00:00:0$number" up
        ip_on "$host" address add "10.77.0.$number/24" dev test0
    done
}

case $1 in
up) up "$2" ;;
down) cat "$folder"/*.pid | xargs kill -KILL ;;
# Its packets are lost, and no error tells the others.
cut) ip_on login link set "$2" nomaster ;;
mend) ip_on login link set "$2" master test0 ;;
on) on "${@:2}" ;;
*)
    while [[ $1 == -* ]]; do shift; done
    on "$1" sh -c "${*:2}"
    ;;
esac
