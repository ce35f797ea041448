foreach name : ['__init__.py', '_components.py', '_exchange.py', '_groups.py', '_shuffle.py']
  import('fs').copyfile(
    name,
    install: true,
    install_dir: python.get_install_dir(subdir: 'simsketch/dask'),
    install_tag: 'python-runtime',
  )
endforeach
