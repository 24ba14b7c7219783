#!/bin/sh
# Runs the Maven that .mvn/maven.properties pins. It takes the cached copy; else has an installed mvn fetch the
# distribution, so that the user's mirrors apply; else downloads it from $MVNW_ARCHIVE_URL.
set -eu

root=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
pinned() { sed -n "s/^$1=//p" "$root/.mvn/maven.properties"; }
fail() { echo "mvnw: $*" >&2; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

version=$(pinned version)
cache=${MVNW_CACHE:-${HOME}/.m2/lockstep-maven}
maven=$cache/apache-maven-$version
archive=apache-maven-$version-bin.tar.gz

fetch_with_maven() {
  has mvn && (cd "$work" && mvn -B -q org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy \
    "-Dartifact=org.apache.maven:apache-maven:$version:tar.gz:bin" "-DoutputDirectory=$work" >&2)
}

download() {
  url=${MVNW_ARCHIVE_URL:-https://archive.apache.org/dist/maven/maven-3}/$version/binaries/$archive
  if has curl; then
    curl -fsSL -o "$work/$archive" "$url"
  elif has wget; then
    wget -q -O "$work/$archive" "$url"
  else
    fail "install mvn, curl or wget: one of them has to fetch Maven $version"
  fi || fail "could not download $url; set MVNW_ARCHIVE_URL to a mirror"
}

if [ ! -x "$maven/bin/mvn" ]; then
  echo "mvnw: fetching Maven $version" >&2
  mkdir -p "$cache"
  work=$(mktemp -d "$cache/fetch.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  trap 'exit 130' INT TERM
  fetch_with_maven || download
  if has sha512sum; then sum=$(sha512sum <"$work/$archive"); else sum=$(shasum -a 512 <"$work/$archive"); fi
  [ "${sum%% *}" = "$(pinned sha512)" ] || fail "$archive does not have the checksum in .mvn/maven.properties"
  tar -xzf "$work/$archive" -C "$work"
  # Another mvnw may have finished first.
  [ -x "$maven/bin/mvn" ] || { rm -rf "$maven" && mv "$work/apache-maven-$version" "$cache/"; }
  rm -rf "$work"
fi

exec "$maven/bin/mvn" "$@"
