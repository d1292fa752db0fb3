# A GitHub Actions workflow that checks a scene's pixels and the kernels' speed.
# Copy it to .github/workflows/, name your own scene, and set the repository variable ROMANESCO_GIT
# to the address of Romanesco's source.
name: fractals
on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4

      - name: Install Romanesco and a software Vulkan driver
        env:
          SOURCE: ${{ vars.ROMANESCO_GIT }}
        run: |
          sudo apt-get update
          sudo apt-get install -y libvulkan1 mesa-vulkan-drivers
          cargo install --locked --git "$SOURCE"

      - name: Compare the GPU with the CPU and with exact arithmetic
        run: |
          romanesco verify examples/place.kfr --size 480x270 -o difference.png

      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: difference
          path: difference.png

      # The first run's rates are kept as the baseline. Change the key to take a new one.
      - uses: actions/cache@v4
        with:
          path: baseline.json
          key: romanesco-baseline-1-${{ runner.os }}

      # Shared runners vary widely; on a machine of your own, 10 percent will do.
      - name: Compare the speed with the baseline
        run: |
          test -f baseline.json || romanesco bench --quick --json > baseline.json
          romanesco bench --quick --baseline baseline.json --tolerance 50
