from optimizer.compiled.jit import fingerprint


def test_the_kernel_cache_notices_a_change_in_a_helper_file(tmp_path):
    (tmp_path / "helper.py").write_text("@inline\ndef one(): return 1")
    before = fingerprint((tmp_path,))
    (tmp_path / "helper.py").write_text("@inline\ndef one(): return 2")
    assert fingerprint((tmp_path,)) != before
