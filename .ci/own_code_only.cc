// A plugin for clang-tidy. Its checks would search all of the standard library, deal.II and
// GoogleTest for each file, only to hide what they find there. That takes two thirds of the time.

#include <clang-tidy/ClangTidyCheck.h>
#include <clang-tidy/ClangTidyModule.h>
#include <clang-tidy/ClangTidyModuleRegistry.h>

namespace {

using namespace clang;

struct OwnCodeOnly : tidy::ClangTidyCheck {
  using ClangTidyCheck::ClangTidyCheck;

  /// The unit is matched before anything in it is visited.
  void registerMatchers(ast_matchers::MatchFinder *finder) override {
    finder->addMatcher(ast_matchers::translationUnitDecl(), this);
  }

  void check(const ast_matchers::MatchFinder::MatchResult &result) override {
    std::vector<Decl *> own;
    for (Decl *declaration : result.Context->getTranslationUnitDecl()->decls())
      if (const SourceLocation place = declaration->getLocation();
          place.isValid() && !result.SourceManager->isInSystemHeader(place))
        own.push_back(declaration);
    result.Context->setTraversalScope(own);
  }
};

struct Module : tidy::ClangTidyModule {
  void addCheckFactories(tidy::ClangTidyCheckFactories &factories) override {
    factories.registerCheck<OwnCodeOnly>("adelm-own-code-only");
  }
};

const tidy::ClangTidyModuleRegistry::Add<Module> registration("adelm", "Skips system headers.");

} // namespace
