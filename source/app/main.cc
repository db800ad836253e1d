#include <alisio/app/application.h>

int main(int argc, char** argv) {
  return alisio::run_application(argc, argv);
}
